<?xml version="1.0" encoding="utf-8"?>
<SEQ_PRG>
  <STEPS name="Tank" comment="Fill, stir and drain" StepInitial="Fill" StepFinal="Drain">
    <STEP name="Fill" stepcondition="TDS!00:00:00:02|Full" jumpcondition="--S!00:00:05:00|" jumptostepname="Drain">
      <ONENTRY>
        <OUT name="Inlet" value="true"/>
        <OUT name="Message" value="&quot;Füllen, 20 °C&quot;"/>
      </ONENTRY>
      <ONEXIT>
        <OUT name="Inlet" value="false"/>
      </ONEXIT>
    </STEP>
    <STEP name="Stir" stepcondition="--S!00:00:00:05|" jumpcondition="000|00:00:00:00|" jumptostepname="">
      <ONENTRY>
        <OUT name="Speed" value="62.5"/>
      </ONENTRY>
      <ONEXIT>
        <OUT name="Speed" value="0"/>
      </ONEXIT>
    </STEP>
    <STEP name="Drain" stepcondition="FDN!00:00:00:03|Full" jumpcondition="000|00:00:00:00|" jumptostepname="">
      <ONENTRY>
        <OUT name="Outlet" value="true"/>
      </ONENTRY>
      <ONEXIT>
        <OUT name="Outlet" value="false"/>
      </ONEXIT>
    </STEP>
  </STEPS>
  <ALIASES>
    <ALIAS name="Full" attr="Tank.High"/>
    <ALIAS name="Inlet" attr="Tank.Inlet"/>
    <ALIAS name="Outlet" attr="Tank.Outlet"/>
    <ALIAS name="Speed" attr="Tank.Speed"/>
    <ALIAS name="Message" attr="Tank.Message"/>
  </ALIASES>
  <SETTINGS>
    <InitialCommand value="Start"/>
    <HaltOnConditionError value="1"/>
    <HaltOnOutputError value="1"/>
    <ResumeAfterFailover value="0"/>
  </SETTINGS>
</SEQ_PRG>
