<?xml version="1.0" encoding="UTF-8"?>
<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15">
<Metadata>
<Creator>haartrain 1.0.0</Creator>
<Created>1970-01-01T00:00:00+00:00</Created>
<LastChange>1970-01-01T00:00:00+00:00</LastChange>
</Metadata>
<Page imageFilename="page.png" imageWidth="912" imageHeight="413" custom="source {page:1; rotation:0;}" primaryLanguage="Arabic">
<ReadingOrder>
<OrderedGroup id="order">
<RegionRefIndexed index="0" regionRef="b1"/>
</OrderedGroup>
</ReadingOrder>
<TextRegion id="b1" readingDirection="right-to-left">
<Coords points="76,76 836,76 836,362 76,362"/>
<TextLine id="b1_l1">
<Coords points="79,76 835,76 835,119 79,119"/>
<Baseline points="88,107 274,107 460,107 646,107 833,107"/>
<Word id="b1_l1_w1">
<Coords points="775,85 835,85 835,117 775,117"/>
<TextEquiv conf="0.9932">
<Unicode>وصل</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l1_w2">
<Coords points="677,85 765,85 765,115 677,115"/>
<TextEquiv conf="0.9886">
<Unicode>المسافر</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l1_w3">
<Coords points="633,85 670,85 670,119 633,119"/>
<TextEquiv conf="0.9938">
<Unicode>إلى</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l1_w4">
<Coords points="544,85 623,85 623,115 544,115"/>
<TextEquiv conf="0.9881">
<Unicode>المدينة</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l1_w5">
<Coords points="493,85 534,85 534,117 493,117"/>
<TextEquiv conf="0.9933">
<Unicode>قبل</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l1_w6">
<Coords points="412,89 483,89 483,115 412,115"/>
<TextEquiv conf="0.9923">
<Unicode>غروب</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l1_w7">
<Coords points="318,85 401,85 401,117 318,117"/>
<TextEquiv conf="0.9905">
<Unicode>الشمس</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l1_w8">
<Coords points="245,76 307,76 307,117 245,117"/>
<TextEquiv conf="0.8937">
<Unicode>فسأل</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l1_w9">
<Coords points="200,95 235,95 235,117 200,117"/>
<TextEquiv conf="0.9953">
<Unicode>عن</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l1_w10">
<Coords points="154,85 190,85 190,115 154,115"/>
<TextEquiv conf="0.9938">
<Unicode>دار</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l1_w11">
<Coords points="79,85 146,85 146,115 79,115"/>
<TextEquiv conf="0.9904">
<Unicode>الكتب</Unicode>
</TextEquiv>
</Word>
<TextEquiv conf="0.9956">
<Unicode>وصل المسافر إلى المدينة قبل غروب الشمس فسأل عن دار الكتب</Unicode>
</TextEquiv>
</TextLine>
<TextLine id="b1_l2">
<Coords points="137,141 836,141 836,185 137,185"/>
<Baseline points="138,168 370,168 602,168 834,168"/>
<Word id="b1_l2_w1">
<Coords points="772,146 836,146 836,176 772,176"/>
<TextEquiv conf="0.9902">
<Unicode>فدلوه</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l2_w2">
<Coords points="715,146 763,146 763,178 715,178"/>
<TextEquiv conf="0.9938">
<Unicode>على</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l2_w3">
<Coords points="665,146 705,146 705,176 665,176"/>
<TextEquiv conf="0.9918">
<Unicode>بناء</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l2_w4">
<Coords points="597,146 655,146 655,179 597,179"/>
<TextEquiv conf="0.9918">
<Unicode>قديم</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l2_w5">
<Coords points="552,146 587,146 587,185 552,185"/>
<TextEquiv conf="0.9946">
<Unicode>في</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l2_w6">
<Coords points="499,141 544,141 544,177 499,177"/>
<TextEquiv conf="0.9011">
<Unicode>آخر</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l2_w7">
<Coords points="419,146 490,146 490,178 419,178"/>
<TextEquiv conf="0.9901">
<Unicode>السوق</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l2_w8">
<Coords points="389,146 408,146 408,170 389,170"/>
<TextEquiv conf="0.9951">
<Unicode>له</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l2_w9">
<Coords points="336,146 378,146 378,176 336,176"/>
<TextEquiv conf="0.9933">
<Unicode>باب</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l2_w10">
<Coords points="294,157 327,157 327,178 294,178"/>
<TextEquiv conf="0.9950">
<Unicode>من</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l2_w11">
<Coords points="214,149 283,149 283,176 214,176"/>
<TextEquiv conf="0.9935">
<Unicode>خشب</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l2_w12">
<Coords points="137,146 204,146 204,177 137,177"/>
<TextEquiv conf="0.9725">
<Unicode>الجوز</Unicode>
</TextEquiv>
</Word>
<TextEquiv conf="0.9951">
<Unicode>فدلوه على بناء قديم في آخر السوق له باب من خشب الجوز</Unicode>
</TextEquiv>
</TextLine>
<TextLine id="b1_l3">
<Coords points="76,207 836,207 836,245 76,245"/>
<Baseline points="79,229 330,229 582,229 833,229"/>
<Word id="b1_l3_w1">
<Coords points="766,207 836,207 836,239 766,239"/>
<TextEquiv conf="0.9917">
<Unicode>ودخل</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l3_w2">
<Coords points="690,208 757,208 757,237 690,237"/>
<TextEquiv conf="0.9915">
<Unicode>فوجد</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l3_w3">
<Coords points="619,208 681,208 681,237 619,237"/>
<TextEquiv conf="0.9918">
<Unicode>شيخا</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l3_w4">
<Coords points="534,208 608,208 608,239 534,239"/>
<TextEquiv conf="0.9921">
<Unicode>يجلس</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l3_w5">
<Coords points="485,217 523,217 523,239 485,239"/>
<TextEquiv conf="0.9935">
<Unicode>بين</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l3_w6">
<Coords points="389,207 473,207 473,238 389,238"/>
<TextEquiv conf="0.9886">
<Unicode>الرفوف</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l3_w7">
<Coords points="327,208 378,208 378,245 327,245"/>
<TextEquiv conf="0.9940">
<Unicode>وفي</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l3_w8">
<Coords points="279,216 318,216 318,237 279,237"/>
<TextEquiv conf="0.9935">
<Unicode>يده</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l3_w9">
<Coords points="230,208 268,208 268,240 230,240"/>
<TextEquiv conf="0.9936">
<Unicode>قلم</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l3_w10">
<Coords points="150,208 221,208 221,238 150,238"/>
<TextEquiv conf="0.9891">
<Unicode>ودفتر</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l3_w11">
<Coords points="76,211 142,211 142,238 76,238"/>
<TextEquiv conf="0.9716">
<Unicode>صغير</Unicode>
</TextEquiv>
</Word>
<TextEquiv conf="0.9974">
<Unicode>ودخل فوجد شيخا يجلس بين الرفوف وفي يده قلم ودفتر صغير</Unicode>
</TextEquiv>
</TextLine>
<TextLine id="b1_l4">
<Coords points="189,260 836,260 836,306 189,306"/>
<Baseline points="188,290 403,290 618,290 833,290"/>
<Word id="b1_l4_w1">
<Coords points="775,269 836,269 836,301 775,301"/>
<TextEquiv conf="0.9922">
<Unicode>فسلم</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l4_w2">
<Coords points="715,269 766,269 766,298 715,298"/>
<TextEquiv conf="0.9918">
<Unicode>عليه</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l4_w3">
<Coords points="633,268 705,268 705,298 633,298"/>
<TextEquiv conf="0.9917">
<Unicode>وطلب</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l4_w4">
<Coords points="585,275 622,275 622,292 585,292"/>
<TextEquiv conf="0.9931">
<Unicode>منه</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l4_w5">
<Coords points="524,268 575,268 575,298 524,298"/>
<TextEquiv conf="0.9902">
<Unicode>كتابا</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l4_w6">
<Coords points="478,269 514,269 514,306 478,306"/>
<TextEquiv conf="0.9956">
<Unicode>في</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l4_w7">
<Coords points="404,269 470,269 470,302 404,302"/>
<TextEquiv conf="0.9904">
<Unicode>تاريخ</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l4_w8">
<Coords points="336,268 394,268 394,298 336,298"/>
<TextEquiv conf="0.9904">
<Unicode>البلاد</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l4_w9">
<Coords points="250,260 326,260 326,298 250,298"/>
<TextEquiv conf="0.9890">
<Unicode>وأخبار</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l4_w10">
<Coords points="189,260 241,260 241,298 189,298"/>
<TextEquiv conf="0.9901">
<Unicode>أهلها</Unicode>
</TextEquiv>
</Word>
<TextEquiv conf="0.9979">
<Unicode>فسلم عليه وطلب منه كتابا في تاريخ البلاد وأخبار أهلها</Unicode>
</TextEquiv>
</TextLine>
<TextLine id="b1_l5">
<Coords points="142,329 836,329 836,362 142,362"/>
<Baseline points="144,351 374,351 604,351 834,351"/>
<Word id="b1_l5_w1">
<Coords points="787,329 836,329 836,362 787,362"/>
<TextEquiv conf="0.9920">
<Unicode>فقام</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l5_w2">
<Coords points="707,329 776,329 776,362 707,362"/>
<TextEquiv conf="0.9902">
<Unicode>الشيخ</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l5_w3">
<Coords points="630,329 695,329 695,360 630,360"/>
<TextEquiv conf="0.9126">
<Unicode>وغاب</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l5_w4">
<Coords points="560,329 620,329 620,353 560,353"/>
<TextEquiv conf="0.9919">
<Unicode>ساعة</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l5_w5">
<Coords points="522,330 549,330 549,362 522,362"/>
<TextEquiv conf="0.9950">
<Unicode>ثم</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l5_w6">
<Coords points="474,329 513,329 513,353 474,353"/>
<TextEquiv conf="0.9934">
<Unicode>عاد</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l5_w7">
<Coords points="400,329 466,329 466,361 400,361"/>
<TextEquiv conf="0.9918">
<Unicode>يحمل</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l5_w8">
<Coords points="332,329 389,329 389,353 332,353"/>
<TextEquiv conf="0.9917">
<Unicode>ثلاثة</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l5_w9">
<Coords points="228,329 323,329 323,358 228,358"/>
<TextEquiv conf="0.9886">
<Unicode>مجلدات</Unicode>
</TextEquiv>
</Word>
<Word id="b1_l5_w10">
<Coords points="142,331 217,331 217,353 142,353"/>
<TextEquiv conf="0.9920">
<Unicode>ضخمة</Unicode>
</TextEquiv>
</Word>
<TextEquiv conf="0.9958">
<Unicode>فقام الشيخ وغاب ساعة ثم عاد يحمل ثلاثة مجلدات ضخمة</Unicode>
</TextEquiv>
</TextLine>
<TextEquiv>
<Unicode>وصل المسافر إلى المدينة قبل غروب الشمس فسأل عن دار الكتب
فدلوه على بناء قديم في آخر السوق له باب من خشب الجوز
ودخل فوجد شيخا يجلس بين الرفوف وفي يده قلم ودفتر صغير
فسلم عليه وطلب منه كتابا في تاريخ البلاد وأخبار أهلها
فقام الشيخ وغاب ساعة ثم عاد يحمل ثلاثة مجلدات ضخمة</Unicode>
</TextEquiv>
</TextRegion>
</Page>
</PcGts>
