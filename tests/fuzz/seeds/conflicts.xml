<instance>
<domains><domain name="D">0..2 5</domain></domains>
<variables><variable name="a" domain="D"/><variable name="b" domain="D"/></variables>
<relations>
<relation name="R" arity="2" nbTuples="2" semantics="conflicts">0 0|5 1</relation>
<relation name="S" arity="1" nbTuples="2" semantics="supports">1|2</relation>
</relations>
<constraints><constraint scope="b a" reference="R"/><constraint scope="a" reference="S"/></constraints>
</instance>
