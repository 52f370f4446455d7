<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header
   problemName="m.lp"
   solutionName="incumbent"
   solutionIndex="-1"
   objectiveValue="-5.5"
   solutionTypeValue="3"
   solutionTypeString="primal"
   solutionStatusValue="101"
   solutionStatusString="integer optimal solution"
   solutionMethodString="mip"
   primalFeasible="1"
   dualFeasible="1"
   MIPNodes="0"
   MIPIterations="3"
   writeLevel="1"/>
 <quality
   epInt="1.0000000000000001e-05"
   epRHS="9.9999999999999995e-07"
   maxIntInfeas="0"
   maxPrimalInfeas="0"
   maxX="1"
   maxSlack="1"/>
 <linearConstraints>
  <constraint name="r0" index="0" slack="0"/>
  <constraint name="r1" index="1" slack="0"/>
  <constraint name="r2" index="2" slack="0"/>
  <constraint name="r3" index="3" slack="0"/>
  <constraint name="r4" index="4" slack="-1"/>
  <constraint name="r5" index="5" slack="-1"/>
  <constraint name="r6" index="6" slack="0"/>
  <constraint name="r7" index="7" slack="0"/>
  <constraint name="r8" index="8" slack="-1"/>
  <constraint name="r9" index="9" slack="0"/>
 </linearConstraints>
 <variables>
  <variable name="x0" index="0" value="0"/>
  <variable name="x1_0" index="1" value="0"/>
  <variable name="x1_1" index="2" value="1"/>
  <variable name="x1_2" index="3" value="-0"/>
  <variable name="x2" index="4" value="1"/>
  <variable name="p0" index="5" value="-0"/>
  <variable name="p1" index="6" value="-0"/>
  <variable name="p2" index="7" value="0"/>
  <variable name="p3" index="8" value="-0"/>
  <variable name="p4" index="9" value="-0"/>
  <variable name="p5" index="10" value="-0"/>
  <variable name="p6" index="11" value="-0"/>
  <variable name="p7" index="12" value="-0"/>
  <variable name="one" index="13" value="1"/>
 </variables>
</CPLEXSolution>
