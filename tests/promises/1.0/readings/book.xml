<?xml version="1.0" encoding="UTF-8"?>
<alto xmlns="http://www.loc.gov/standards/alto/ns-v4#" SCHEMAVERSION="4.3">
<Description>
<MeasurementUnit>pixel</MeasurementUnit>
<sourceImageInformation>
<fileName>book.tif</fileName>
</sourceImageInformation>
<Processing ID="ocr">
<processingSoftware>
<softwareName>haartrain</softwareName>
<softwareVersion>1.0.0</softwareVersion>
</processingSoftware>
</Processing>
</Description>
<Layout>
<Page ID="p1" PHYSICAL_IMG_NR="1" WIDTH="300" HEIGHT="200">
<PrintSpace HPOS="0" VPOS="0" WIDTH="300" HEIGHT="200"/>
</Page>
<Page ID="p2" PHYSICAL_IMG_NR="2" WIDTH="912" HEIGHT="413">
<PrintSpace HPOS="0" VPOS="0" WIDTH="912" HEIGHT="413">
<TextBlock ID="p2_b1" HPOS="76" VPOS="76" WIDTH="760" HEIGHT="286" LANG="ar" BASEDIRECTION="rtl">
<TextLine ID="p2_b1_l1" HPOS="79" VPOS="76" WIDTH="756" HEIGHT="43" BASELINE="88,107 274,107 460,107 646,107 833,107">
<String ID="p2_b1_l1_w1" HPOS="775" VPOS="85" WIDTH="60" HEIGHT="32" CONTENT="وصل" WC="0.9932"/>
<SP/>
<String ID="p2_b1_l1_w2" HPOS="677" VPOS="85" WIDTH="88" HEIGHT="30" CONTENT="المسافر" WC="0.9886"/>
<SP/>
<String ID="p2_b1_l1_w3" HPOS="633" VPOS="85" WIDTH="37" HEIGHT="34" CONTENT="إلى" WC="0.9938"/>
<SP/>
<String ID="p2_b1_l1_w4" HPOS="544" VPOS="85" WIDTH="79" HEIGHT="30" CONTENT="المدينة" WC="0.9881"/>
<SP/>
<String ID="p2_b1_l1_w5" HPOS="493" VPOS="85" WIDTH="41" HEIGHT="32" CONTENT="قبل" WC="0.9933"/>
<SP/>
<String ID="p2_b1_l1_w6" HPOS="412" VPOS="89" WIDTH="71" HEIGHT="26" CONTENT="غروب" WC="0.9923"/>
<SP/>
<String ID="p2_b1_l1_w7" HPOS="318" VPOS="85" WIDTH="83" HEIGHT="32" CONTENT="الشمس" WC="0.9905"/>
<SP/>
<String ID="p2_b1_l1_w8" HPOS="245" VPOS="76" WIDTH="62" HEIGHT="41" CONTENT="فسأل" WC="0.8937"/>
<SP/>
<String ID="p2_b1_l1_w9" HPOS="200" VPOS="95" WIDTH="35" HEIGHT="22" CONTENT="عن" WC="0.9953"/>
<SP/>
<String ID="p2_b1_l1_w10" HPOS="154" VPOS="85" WIDTH="36" HEIGHT="30" CONTENT="دار" WC="0.9938"/>
<SP/>
<String ID="p2_b1_l1_w11" HPOS="79" VPOS="85" WIDTH="67" HEIGHT="30" CONTENT="الكتب" WC="0.9904"/>
</TextLine>
<TextLine ID="p2_b1_l2" HPOS="137" VPOS="141" WIDTH="699" HEIGHT="44" BASELINE="138,168 370,168 602,168 834,168">
<String ID="p2_b1_l2_w1" HPOS="772" VPOS="146" WIDTH="64" HEIGHT="30" CONTENT="فدلوه" WC="0.9902"/>
<SP/>
<String ID="p2_b1_l2_w2" HPOS="715" VPOS="146" WIDTH="48" HEIGHT="32" CONTENT="على" WC="0.9938"/>
<SP/>
<String ID="p2_b1_l2_w3" HPOS="665" VPOS="146" WIDTH="40" HEIGHT="30" CONTENT="بناء" WC="0.9918"/>
<SP/>
<String ID="p2_b1_l2_w4" HPOS="597" VPOS="146" WIDTH="58" HEIGHT="33" CONTENT="قديم" WC="0.9918"/>
<SP/>
<String ID="p2_b1_l2_w5" HPOS="552" VPOS="146" WIDTH="35" HEIGHT="39" CONTENT="في" WC="0.9946"/>
<SP/>
<String ID="p2_b1_l2_w6" HPOS="499" VPOS="141" WIDTH="45" HEIGHT="36" CONTENT="آخر" WC="0.9011"/>
<SP/>
<String ID="p2_b1_l2_w7" HPOS="419" VPOS="146" WIDTH="71" HEIGHT="32" CONTENT="السوق" WC="0.9901"/>
<SP/>
<String ID="p2_b1_l2_w8" HPOS="389" VPOS="146" WIDTH="19" HEIGHT="24" CONTENT="له" WC="0.9951"/>
<SP/>
<String ID="p2_b1_l2_w9" HPOS="336" VPOS="146" WIDTH="42" HEIGHT="30" CONTENT="باب" WC="0.9933"/>
<SP/>
<String ID="p2_b1_l2_w10" HPOS="294" VPOS="157" WIDTH="33" HEIGHT="21" CONTENT="من" WC="0.9950"/>
<SP/>
<String ID="p2_b1_l2_w11" HPOS="214" VPOS="149" WIDTH="69" HEIGHT="27" CONTENT="خشب" WC="0.9935"/>
<SP/>
<String ID="p2_b1_l2_w12" HPOS="137" VPOS="146" WIDTH="67" HEIGHT="31" CONTENT="الجوز" WC="0.9725"/>
</TextLine>
<TextLine ID="p2_b1_l3" HPOS="76" VPOS="207" WIDTH="760" HEIGHT="38" BASELINE="79,229 330,229 582,229 833,229">
<String ID="p2_b1_l3_w1" HPOS="766" VPOS="207" WIDTH="70" HEIGHT="32" CONTENT="ودخل" WC="0.9917"/>
<SP/>
<String ID="p2_b1_l3_w2" HPOS="690" VPOS="208" WIDTH="67" HEIGHT="29" CONTENT="فوجد" WC="0.9915"/>
<SP/>
<String ID="p2_b1_l3_w3" HPOS="619" VPOS="208" WIDTH="62" HEIGHT="29" CONTENT="شيخا" WC="0.9918"/>
<SP/>
<String ID="p2_b1_l3_w4" HPOS="534" VPOS="208" WIDTH="74" HEIGHT="31" CONTENT="يجلس" WC="0.9921"/>
<SP/>
<String ID="p2_b1_l3_w5" HPOS="485" VPOS="217" WIDTH="38" HEIGHT="22" CONTENT="بين" WC="0.9935"/>
<SP/>
<String ID="p2_b1_l3_w6" HPOS="389" VPOS="207" WIDTH="84" HEIGHT="31" CONTENT="الرفوف" WC="0.9886"/>
<SP/>
<String ID="p2_b1_l3_w7" HPOS="327" VPOS="208" WIDTH="51" HEIGHT="37" CONTENT="وفي" WC="0.9940"/>
<SP/>
<String ID="p2_b1_l3_w8" HPOS="279" VPOS="216" WIDTH="39" HEIGHT="21" CONTENT="يده" WC="0.9935"/>
<SP/>
<String ID="p2_b1_l3_w9" HPOS="230" VPOS="208" WIDTH="38" HEIGHT="32" CONTENT="قلم" WC="0.9936"/>
<SP/>
<String ID="p2_b1_l3_w10" HPOS="150" VPOS="208" WIDTH="71" HEIGHT="30" CONTENT="ودفتر" WC="0.9891"/>
<SP/>
<String ID="p2_b1_l3_w11" HPOS="76" VPOS="211" WIDTH="66" HEIGHT="27" CONTENT="صغير" WC="0.9716"/>
</TextLine>
<TextLine ID="p2_b1_l4" HPOS="189" VPOS="260" WIDTH="647" HEIGHT="46" BASELINE="188,290 403,290 618,290 833,290">
<String ID="p2_b1_l4_w1" HPOS="775" VPOS="269" WIDTH="61" HEIGHT="32" CONTENT="فسلم" WC="0.9922"/>
<SP/>
<String ID="p2_b1_l4_w2" HPOS="715" VPOS="269" WIDTH="51" HEIGHT="29" CONTENT="عليه" WC="0.9918"/>
<SP/>
<String ID="p2_b1_l4_w3" HPOS="633" VPOS="268" WIDTH="72" HEIGHT="30" CONTENT="وطلب" WC="0.9917"/>
<SP/>
<String ID="p2_b1_l4_w4" HPOS="585" VPOS="275" WIDTH="37" HEIGHT="17" CONTENT="منه" WC="0.9931"/>
<SP/>
<String ID="p2_b1_l4_w5" HPOS="524" VPOS="268" WIDTH="51" HEIGHT="30" CONTENT="كتابا" WC="0.9902"/>
<SP/>
<String ID="p2_b1_l4_w6" HPOS="478" VPOS="269" WIDTH="36" HEIGHT="37" CONTENT="في" WC="0.9956"/>
<SP/>
<String ID="p2_b1_l4_w7" HPOS="404" VPOS="269" WIDTH="66" HEIGHT="33" CONTENT="تاريخ" WC="0.9904"/>
<SP/>
<String ID="p2_b1_l4_w8" HPOS="336" VPOS="268" WIDTH="58" HEIGHT="30" CONTENT="البلاد" WC="0.9904"/>
<SP/>
<String ID="p2_b1_l4_w9" HPOS="250" VPOS="260" WIDTH="76" HEIGHT="38" CONTENT="وأخبار" WC="0.9890"/>
<SP/>
<String ID="p2_b1_l4_w10" HPOS="189" VPOS="260" WIDTH="52" HEIGHT="38" CONTENT="أهلها" WC="0.9901"/>
</TextLine>
<TextLine ID="p2_b1_l5" HPOS="142" VPOS="329" WIDTH="694" HEIGHT="33" BASELINE="144,351 374,351 604,351 834,351">
<String ID="p2_b1_l5_w1" HPOS="787" VPOS="329" WIDTH="49" HEIGHT="33" CONTENT="فقام" WC="0.9920"/>
<SP/>
<String ID="p2_b1_l5_w2" HPOS="707" VPOS="329" WIDTH="69" HEIGHT="33" CONTENT="الشيخ" WC="0.9902"/>
<SP/>
<String ID="p2_b1_l5_w3" HPOS="630" VPOS="329" WIDTH="65" HEIGHT="31" CONTENT="وغاب" WC="0.9126"/>
<SP/>
<String ID="p2_b1_l5_w4" HPOS="560" VPOS="329" WIDTH="60" HEIGHT="24" CONTENT="ساعة" WC="0.9919"/>
<SP/>
<String ID="p2_b1_l5_w5" HPOS="522" VPOS="330" WIDTH="27" HEIGHT="32" CONTENT="ثم" WC="0.9950"/>
<SP/>
<String ID="p2_b1_l5_w6" HPOS="474" VPOS="329" WIDTH="39" HEIGHT="24" CONTENT="عاد" WC="0.9934"/>
<SP/>
<String ID="p2_b1_l5_w7" HPOS="400" VPOS="329" WIDTH="66" HEIGHT="32" CONTENT="يحمل" WC="0.9918"/>
<SP/>
<String ID="p2_b1_l5_w8" HPOS="332" VPOS="329" WIDTH="57" HEIGHT="24" CONTENT="ثلاثة" WC="0.9917"/>
<SP/>
<String ID="p2_b1_l5_w9" HPOS="228" VPOS="329" WIDTH="95" HEIGHT="29" CONTENT="مجلدات" WC="0.9886"/>
<SP/>
<String ID="p2_b1_l5_w10" HPOS="142" VPOS="331" WIDTH="75" HEIGHT="22" CONTENT="ضخمة" WC="0.9920"/>
</TextLine>
</TextBlock>
</PrintSpace>
</Page>
</Layout>
</alto>
