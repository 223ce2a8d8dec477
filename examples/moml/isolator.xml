<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN" "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="isolator" class="ptolemy.actor.TypedCompositeActor">
  <doc>A mirror hangs from a chain of six damped springs, which keep the shaking of the ground from it.
  A part of the mirror's motion acts back on the frame. Lengths are in millimetres.</doc>
  <property name="Director" class="ptolemy.domains.sr.kernel.SRDirector"/>
  <property name="h" class="ptolemy.data.expr.Parameter" value="0.25"/>
  <class name="Spring" extends="ptolemy.actor.TypedCompositeActor">
    <property name="damping" class="ptolemy.data.expr.Parameter" value="2.0"/>
    <port name="base" class="ptolemy.actor.TypedIOPort"><property name="input"/></port>
    <port name="tip" class="ptolemy.actor.TypedIOPort"><property name="output"/></port>
    <entity name="Position" class="ptolemy.domains.sr.lib.NonStrictDelay">
      <property name="initialValue" value="0.0"/>
    </entity>
    <entity name="Speed" class="ptolemy.domains.sr.lib.NonStrictDelay">
      <property name="initialValue" value="0.0"/>
    </entity>
    <entity name="Move" class="ptolemy.actor.lib.Expression">
      <property name="expression" value="x + h * v"/>
      <port name="x" class="ptolemy.actor.TypedIOPort"><property name="input"/></port>
      <port name="v" class="ptolemy.actor.TypedIOPort"><property name="input"/></port>
    </entity>
    <entity name="Accelerate" class="ptolemy.actor.lib.Expression">
      <property name="expression" value="v + h * (1.2 * u - 3.0 * x - damping * v)"/>
      <port name="x" class="ptolemy.actor.TypedIOPort"><property name="input"/></port>
      <port name="v" class="ptolemy.actor.TypedIOPort"><property name="input"/></port>
      <port name="u" class="ptolemy.actor.TypedIOPort"><property name="input"/></port>
    </entity>
    <relation name="u" class="ptolemy.actor.TypedIORelation"/>
    <relation name="x" class="ptolemy.actor.TypedIORelation"/>
    <relation name="v" class="ptolemy.actor.TypedIORelation"/>
    <relation name="nextX" class="ptolemy.actor.TypedIORelation"/>
    <relation name="nextV" class="ptolemy.actor.TypedIORelation"/>
    <link port="base" relation="u"/>
    <link port="Accelerate.u" relation="u"/>
    <link port="Position.output" relation="x"/>
    <link port="Move.x" relation="x"/>
    <link port="Accelerate.x" relation="x"/>
    <link port="tip" relation="x"/>
    <link port="Speed.output" relation="v"/>
    <link port="Move.v" relation="v"/>
    <link port="Accelerate.v" relation="v"/>
    <link port="Move.output" relation="nextX"/>
    <link port="Position.input" relation="nextX"/>
    <link port="Accelerate.output" relation="nextV"/>
    <link port="Speed.input" relation="nextV"/>
  </class>
  <entity name="Ground" class="ptolemy.actor.lib.Uniform">
    <property name="lowerBound" value="-0.75"/>
    <property name="upperBound" value="0.75"/>
  </entity>
  <entity name="Frame" class="ptolemy.actor.lib.Expression">
    <property name="expression" value="ground + 0.25 * mirror"/>
    <port name="ground" class="ptolemy.actor.TypedIOPort"><property name="input"/></port>
    <port name="mirror" class="ptolemy.actor.TypedIOPort"><property name="input"/></port>
  </entity>
  <port name="mirror" class="ptolemy.actor.TypedIOPort"><property name="output"/></port>
  <relation name="ground" class="ptolemy.actor.TypedIORelation"/>
  <link port="Ground.output" relation="ground"/>
  <link port="Frame.ground" relation="ground"/>
  <relation name="link0" class="ptolemy.actor.TypedIORelation"/>
  <link port="Frame.output" relation="link0"/>
  <entity name="Spring1" class="Spring"/>
  <relation name="link1" class="ptolemy.actor.TypedIORelation"/>
  <link port="Spring1.base" relation="link0"/>
  <link port="Spring1.tip" relation="link1"/>
  <entity name="Spring2" class="Spring"/>
  <relation name="link2" class="ptolemy.actor.TypedIORelation"/>
  <link port="Spring2.base" relation="link1"/>
  <link port="Spring2.tip" relation="link2"/>
  <entity name="Spring3" class="Spring"/>
  <relation name="link3" class="ptolemy.actor.TypedIORelation"/>
  <link port="Spring3.base" relation="link2"/>
  <link port="Spring3.tip" relation="link3"/>
  <entity name="Spring4" class="Spring"/>
  <relation name="link4" class="ptolemy.actor.TypedIORelation"/>
  <link port="Spring4.base" relation="link3"/>
  <link port="Spring4.tip" relation="link4"/>
  <entity name="Spring5" class="Spring"/>
  <relation name="link5" class="ptolemy.actor.TypedIORelation"/>
  <link port="Spring5.base" relation="link4"/>
  <link port="Spring5.tip" relation="link5"/>
  <entity name="Spring6" class="Spring"/>
  <relation name="link6" class="ptolemy.actor.TypedIORelation"/>
  <link port="Spring6.base" relation="link5"/>
  <link port="Spring6.tip" relation="link6"/>
  <link port="Frame.mirror" relation="link6"/>
  <link port="mirror" relation="link6"/>
</entity>
