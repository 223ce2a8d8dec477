<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="sum" class="ptolemy.actor.TypedCompositeActor">
  <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0"/>
  <doc>A Ramp into an Accumulator. Both grow without a bound.</doc>
  <property name="Director" class="ptolemy.domains.sr.kernel.SRDirector">
    <property name="_location" class="ptolemy.kernel.util.Location" value="[60.0, 30.0]"/>
  </property>
  <entity name="Ramp" class="ptolemy.actor.lib.Ramp">
    <property name="_location" class="ptolemy.kernel.util.Location" value="[80.0, 140.0]"/>
  </entity>
  <entity name="Sum" class="ptolemy.actor.lib.Accumulator">
    <property name="_location" class="ptolemy.kernel.util.Location" value="[240.0, 140.0]"/>
  </entity>
  <relation name="r0" class="ptolemy.actor.TypedIORelation"/>
  <link port="Ramp.output" relation="r0"/>
  <link port="Sum.input" relation="r0"/>
</entity>
