<?xml version="1.0"?>
<opencv_storage>
<stage0>
<maxWeakCount>1</maxWeakCount>
<stageThreshold>1.00000000e+00</stageThreshold>
<weakClassifiers>
<_><internalNodes>0 -1 6029 -4.47968245e-01</internalNodes>
<leafValues>-1.00000000e+00 1.00000000e+00</leafValues></_></weakClassifiers>
</stage0>
</opencv_storage>
