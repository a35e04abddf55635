<?xml version="1.0"?>
<!-- A made-up site, laid out as Civil 3D exports one. -->
<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2" version="1.2" date="2024-05-01" time="09:00:00">
  <Units>
    <Imperial areaUnit="squareFoot" linearUnit="USSurveyFoot" volumeUnit="cubicYard" temperatureUnit="fahrenheit" pressureUnit="inchHG" diameterUnit="inch"/>
  </Units>
  <CoordinateSystem epsgCode="3435"/>
  <Project name="Orchard Court"/>
  <PipeNetworks>
    <PipeNetwork name="Storm" pipeNetType="storm">
      <Structs>
        <Struct name="CB-1" elevRim="712.4" elevSump="705.9">
          <Center>1251400. 1010000.</Center>
          <CircStruct diameter="48."/>
          <Invert elev="707.9" flowDir="out" refPipe="P-1"/>
        </Struct>
        <Struct name="CB-2" elevRim="711.6" elevSump="705.1">
          <Center>1251550. 1010240.</Center>
          <CircStruct diameter="48."/>
          <Invert elev="707.1" flowDir="out" refPipe="P-2"/>
        </Struct>
        <Struct name="MH-3" elevRim="710.5" elevSump="705.5">
          <Center>1251400. 1010240.</Center>
          <CircStruct diameter="48."/>
          <Invert elev="705.75" flowDir="in" refPipe="P-1"/>
          <Invert elev="706.2" flowDir="in" refPipe="P-2"/>
          <Invert elev="705.5" flowDir="out" refPipe="P-3"/>
        </Struct>
        <Struct name="EndNullStruct0" desc="Dummy Null Structure for LandXML purposes" elevRim="0.">
          <Center>1251350. 1010360.</Center>
          <Connection/>
          <Invert elev="704.2" flowDir="in" refPipe="P-3"/>
        </Struct>
      </Structs>
      <Pipes>
        <Pipe name="P-1" refStart="CB-1" refEnd="MH-3" length="240.">
          <CircPipe diameter="15." material="Reinforced Concrete"/>
        </Pipe>
        <Pipe name="P-2" refStart="CB-2" refEnd="MH-3" length="150.">
          <CircPipe diameter="12." material="Reinforced Concrete"/>
        </Pipe>
        <Pipe name="P-3" refStart="MH-3" refEnd="EndNullStruct0" length="130.">
          <CircPipe diameter="18." material="Reinforced Concrete"/>
        </Pipe>
      </Pipes>
    </PipeNetwork>
    <PipeNetwork name="Sanitary" pipeNetType="sanitary">
      <Structs>
        <Struct name="S-1" elevRim="712.2" elevSump="702.">
          <Center>1251385. 1010000.</Center>
          <CircStruct diameter="48."/>
          <Invert elev="702." flowDir="out" refPipe="SP-1"/>
        </Struct>
        <Struct name="S-2" elevRim="710.6" elevSump="701.">
          <Center>1251385. 1010220.</Center>
          <CircStruct diameter="48."/>
          <Invert elev="701." flowDir="in" refPipe="SP-1"/>
        </Struct>
      </Structs>
      <Pipes>
        <Pipe name="SP-1" refStart="S-1" refEnd="S-2" length="220.">
          <CircPipe diameter="8." material="PVC"/>
        </Pipe>
      </Pipes>
    </PipeNetwork>
  </PipeNetworks>
</LandXML>
