<instance format="XCSP3" type="CSP">
  <!-- SEND + MORE = MONEY, with the letters in the order S E N D M O R Y. -->
  <variables>
    <array id="x" size="[8]"> 0..9 </array>
  </variables>
  <constraints>
    <allDifferent> x[] </allDifferent>
    <group>
      <intension> gt(%0,0) </intension>
      <args> x[0] </args>
      <args> x[4] </args>
    </group>
    <sum>
      <list> x[] </list>
      <coeffs> 1000 91 -90 1 -9000 -900 10 -1 </coeffs>
      <condition> (eq,0) </condition>
    </sum>
  </constraints>
</instance>
