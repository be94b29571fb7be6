<?xml version="1.0"?>
<opencv_storage>
<cascade>
<stageType>BOOST</stageType>
<featureType>HAAR</featureType>
<height>12</height>
<width>12</width>
<stageParams><boostType>GAB</boostType>
<minHitRate>9.9500000476837158e-01</minHitRate>
<maxFalseAlarm>5.0000000000000000e-01</maxFalseAlarm>
<weightTrimRate>9.4999999999999996e-01</weightTrimRate>
<maxDepth>1</maxDepth>
<maxWeakCount>100</maxWeakCount>
</stageParams>
<featureParams><maxCatCount>0</maxCatCount>
<featSize>1</featSize>
<mode>BASIC</mode>
</featureParams>
<stageNum>1</stageNum>
<stages>
<_><maxWeakCount>1</maxWeakCount>
<stageThreshold>1.00000000e+00</stageThreshold>
<weakClassifiers>
<_><internalNodes>0 -1 0 -4.47968245e-01</internalNodes>
<leafValues>-1.00000000e+00 1.00000000e+00</leafValues></_></weakClassifiers>
</_>
</stages>
<features>
<_><rects><_>4 1 5 9 -1</_><_>4 4 5 3 2</_></rects><tilted>0</tilted></_>
</features>
</cascade>
</opencv_storage>
