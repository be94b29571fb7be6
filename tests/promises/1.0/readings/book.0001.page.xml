<?xml version="1.0" encoding="UTF-8"?>
<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15">
<Metadata>
<Creator>haartrain 1.0.0</Creator>
<Created>1970-01-01T00:00:00+00:00</Created>
<LastChange>1970-01-01T00:00:00+00:00</LastChange>
</Metadata>
<Page imageFilename="book.tif" imageWidth="300" imageHeight="200" custom="source {page:1; rotation:0;}" primaryLanguage="Arabic"/>
</PcGts>
