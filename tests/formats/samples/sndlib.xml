<?xml version="1.0" encoding="UTF-8"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <networkStructure>
  <nodes coordinatesType="geographical">
   <node id="Porto"><coordinates><x>-8.61</x><y>41.15</y></coordinates></node>
   <node id="Braga"><coordinates><x>-8.43</x><y>41.55</y></coordinates></node>
   <node id="Évora"><coordinates><x>-7.91</x><y>38.57</y></coordinates></node>
   <node id="Faro"><coordinates><x>-7.93</x><y>37.02</y></coordinates></node>
  </nodes>
  <links>
   <link id="L.0">
    <source>Porto</source><target>Braga</target><setupCost>1200</setupCost>
    <additionalModules><addModule><capacity>155</capacity><cost>90</cost></addModule></additionalModules>
   </link>
   <link id="L.1">
    <source>Porto</source><target>Évora</target><setupCost>9000.5</setupCost>
    <additionalModules><addModule><capacity>155</capacity><cost>90</cost></addModule></additionalModules>
   </link>
   <link id="L.2">
    <source>Braga</source><target>Faro</target><setupCost>13500</setupCost>
    <additionalModules><addModule><capacity>155</capacity><cost>90</cost></addModule></additionalModules>
   </link>
   <link id="L.3">
    <source>Évora</source><target>Faro</target><setupCost>4100</setupCost>
    <additionalModules><addModule><capacity>155</capacity><cost>90</cost></addModule></additionalModules>
   </link>
  </links>
 </networkStructure>
 <demands>
  <demand id="D0"><source>Porto</source><target>Faro</target><demandValue>40</demandValue></demand>
  <demand id="D1"><source>Braga</source><target>Évora</target><demandValue>2.5</demandValue></demand>
  <demand id="D2"><source>Faro</source><target>Porto</target><demandValue>10</demandValue></demand>
 </demands>
</network>
