<!-- Two colours for a triangle: arc consistent, but not path consistent -->
<instance format="XCSP3" type="CSP">
  <variables>
    <array id="corner" size="[3]" type="symbolic"> red blue </array>
  </variables>
  <constraints>
    <group>
      <extension>
        <list> %0 %1 </list>
        <conflicts> (blue,blue)(red,red) </conflicts>
      </extension>
      <args> corner[0..1] </args>
      <args> corner[1..2] </args>
      <args> corner[0] corner[2] </args>
    </group>
  </constraints>
</instance>
