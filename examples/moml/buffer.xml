<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="buffer" class="ptolemy.actor.TypedCompositeActor">
  <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0"/>
  <doc>A buffer of four places, with counts of all that went in and came out.</doc>
  <property name="Director" class="ptolemy.domains.sr.kernel.SRDirector">
    <property name="_location" class="ptolemy.kernel.util.Location" value="[60.0, 30.0]"/>
  </property>
  <entity name="Put" class="ptolemy.actor.lib.Bernoulli">
    <property name="_location" class="ptolemy.kernel.util.Location" value="[60.0, 110.0]"/>
  </entity>
  <entity name="Get" class="ptolemy.actor.lib.Bernoulli">
    <property name="_location" class="ptolemy.kernel.util.Location" value="[60.0, 190.0]"/>
  </entity>
  <entity name="Buffer" class="ptolemy.domains.modal.kernel.FSMActor">
    <property name="level" class="ptolemy.data.expr.Parameter" value="0"/>
    <port name="put" class="ptolemy.actor.TypedIOPort">
      <property name="input"/>
    </port>
    <port name="get" class="ptolemy.actor.TypedIOPort">
      <property name="input"/>
    </port>
    <port name="stored" class="ptolemy.actor.TypedIOPort">
      <property name="output"/>
      <property name="_type" class="ptolemy.actor.TypeAttribute" value="int"/>
    </port>
    <port name="fetched" class="ptolemy.actor.TypedIOPort">
      <property name="output"/>
      <property name="_type" class="ptolemy.actor.TypeAttribute" value="int"/>
    </port>
    <entity name="ready" class="ptolemy.domains.modal.kernel.State">
      <property name="isInitialState" class="ptolemy.data.expr.Parameter" value="true"/>
      <property name="_location" class="ptolemy.kernel.util.Location" value="[120.0, 100.0]"/>
    </entity>
    <relation name="t0" class="ptolemy.domains.modal.kernel.Transition">
      <property name="guardExpression" class="ptolemy.kernel.util.StringAttribute" value="put &amp;&amp; level &lt; 4"/>
      <property name="outputActions" class="ptolemy.domains.modal.kernel.OutputActionsAttribute" value="stored = 1"/>
      <property name="setActions" class="ptolemy.domains.modal.kernel.CommitActionsAttribute" value="level = level + 1"/>
    </relation>
    <relation name="t1" class="ptolemy.domains.modal.kernel.Transition">
      <property name="guardExpression" class="ptolemy.kernel.util.StringAttribute" value="!put &amp;&amp; get &amp;&amp; level &gt; 0"/>
      <property name="outputActions" class="ptolemy.domains.modal.kernel.OutputActionsAttribute" value="fetched = 1"/>
      <property name="setActions" class="ptolemy.domains.modal.kernel.CommitActionsAttribute" value="level = level - 1"/>
    </relation>
    <property name="_location" class="ptolemy.kernel.util.Location" value="[220.0, 150.0]"/>
    <link port="ready.outgoingPort" relation="t0"/>
    <link port="ready.incomingPort" relation="t0"/>
    <link port="ready.outgoingPort" relation="t1"/>
    <link port="ready.incomingPort" relation="t1"/>
  </entity>
  <relation name="r0" class="ptolemy.actor.TypedIORelation"/>
  <relation name="r1" class="ptolemy.actor.TypedIORelation"/>
  <entity name="In" class="ptolemy.actor.lib.Accumulator">
    <property name="_location" class="ptolemy.kernel.util.Location" value="[380.0, 110.0]"/>
  </entity>
  <relation name="r2" class="ptolemy.actor.TypedIORelation"/>
  <entity name="Out" class="ptolemy.actor.lib.Accumulator">
    <property name="_location" class="ptolemy.kernel.util.Location" value="[380.0, 190.0]"/>
  </entity>
  <relation name="r3" class="ptolemy.actor.TypedIORelation"/>
  <link port="Put.output" relation="r0"/>
  <link port="Buffer.put" relation="r0"/>
  <link port="Get.output" relation="r1"/>
  <link port="Buffer.get" relation="r1"/>
  <link port="Buffer.stored" relation="r2"/>
  <link port="In.input" relation="r2"/>
  <link port="Buffer.fetched" relation="r3"/>
  <link port="Out.input" relation="r3"/>
</entity>
