<!-- A < B: Example 14 of Roussel 2005 -->
<instance format="XCSP3" type="CSP">
  <variables>
    <var id="A"> 1..3 </var>
    <var id="B"> 1..3 </var>
  </variables>
  <constraints>
    <extension>
      <list> A B </list>
      <supports> (1,2)(1,3)(2,3) </supports>
    </extension>
  </constraints>
</instance>
