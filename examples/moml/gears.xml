<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="gears" class="ptolemy.actor.TypedCompositeActor">
  <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0"/>
  <doc>Two gears of 16 and 17 teeth, each with one worn tooth. The motor may pause.</doc>
  <property name="Director" class="ptolemy.domains.sr.kernel.SRDirector">
    <property name="_location" class="ptolemy.kernel.util.Location" value="[60.0, 30.0]"/>
  </property>
  <entity name="Motor" class="ptolemy.actor.lib.Bernoulli">
    <property name="_location" class="ptolemy.kernel.util.Location" value="[60.0, 150.0]"/>
  </entity>
  <entity name="Small" class="ptolemy.domains.modal.kernel.FSMActor">
    <property name="tooth" class="ptolemy.data.expr.Parameter" value="0"/>
    <port name="turn" class="ptolemy.actor.TypedIOPort">
      <property name="input"/>
    </port>
    <entity name="turning" class="ptolemy.domains.modal.kernel.State">
      <property name="isInitialState" class="ptolemy.data.expr.Parameter" value="true"/>
      <property name="_location" class="ptolemy.kernel.util.Location" value="[120.0, 100.0]"/>
    </entity>
    <relation name="t0" class="ptolemy.domains.modal.kernel.Transition">
      <property name="guardExpression" class="ptolemy.kernel.util.StringAttribute" value="turn"/>
      <property name="setActions" class="ptolemy.domains.modal.kernel.CommitActionsAttribute" value="tooth = (tooth + 1) % 16"/>
    </relation>
    <property name="_location" class="ptolemy.kernel.util.Location" value="[220.0, 110.0]"/>
    <link port="turning.outgoingPort" relation="t0"/>
    <link port="turning.incomingPort" relation="t0"/>
  </entity>
  <relation name="r0" class="ptolemy.actor.TypedIORelation"/>
  <entity name="Large" class="ptolemy.domains.modal.kernel.FSMActor">
    <property name="tooth" class="ptolemy.data.expr.Parameter" value="0"/>
    <port name="turn" class="ptolemy.actor.TypedIOPort">
      <property name="input"/>
    </port>
    <entity name="turning" class="ptolemy.domains.modal.kernel.State">
      <property name="isInitialState" class="ptolemy.data.expr.Parameter" value="true"/>
      <property name="_location" class="ptolemy.kernel.util.Location" value="[120.0, 100.0]"/>
    </entity>
    <relation name="t0" class="ptolemy.domains.modal.kernel.Transition">
      <property name="guardExpression" class="ptolemy.kernel.util.StringAttribute" value="turn"/>
      <property name="setActions" class="ptolemy.domains.modal.kernel.CommitActionsAttribute" value="tooth = (tooth + 1) % 17"/>
    </relation>
    <property name="_location" class="ptolemy.kernel.util.Location" value="[220.0, 190.0]"/>
    <link port="turning.outgoingPort" relation="t0"/>
    <link port="turning.incomingPort" relation="t0"/>
  </entity>
  <link port="Motor.output" relation="r0"/>
  <link port="Small.turn" relation="r0"/>
  <link port="Large.turn" relation="r0"/>
</entity>
