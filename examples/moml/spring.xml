<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN" "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="spring" class="ptolemy.actor.TypedCompositeActor">
  <doc>A mass on a damped spring is pulled toward 1, and shaken by a bounded force.</doc>
  <property name="Director" class="ptolemy.domains.sr.kernel.SRDirector"/>
  <property name="h" class="ptolemy.data.expr.Parameter" value="0.05"/>
  <entity name="Force" class="ptolemy.actor.lib.Uniform">
    <property name="lowerBound" value="-0.25"/>
    <property name="upperBound" value="0.25"/>
  </entity>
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
    <property name="expression" value="v + h * (3.0 * (1.0 - x) - 1.5 * v + f)"/>
    <port name="x" class="ptolemy.actor.TypedIOPort"><property name="input"/></port>
    <port name="v" class="ptolemy.actor.TypedIOPort"><property name="input"/></port>
    <port name="f" class="ptolemy.actor.TypedIOPort"><property name="input"/></port>
  </entity>
  <relation name="force" class="ptolemy.actor.TypedIORelation"/>
  <relation name="position" class="ptolemy.actor.TypedIORelation"/>
  <relation name="speed" class="ptolemy.actor.TypedIORelation"/>
  <relation name="nextPosition" class="ptolemy.actor.TypedIORelation"/>
  <relation name="nextSpeed" class="ptolemy.actor.TypedIORelation"/>
  <link port="Force.output" relation="force"/>
  <link port="Accelerate.f" relation="force"/>
  <link port="Position.output" relation="position"/>
  <link port="Move.x" relation="position"/>
  <link port="Accelerate.x" relation="position"/>
  <link port="Speed.output" relation="speed"/>
  <link port="Move.v" relation="speed"/>
  <link port="Accelerate.v" relation="speed"/>
  <link port="Move.output" relation="nextPosition"/>
  <link port="Position.input" relation="nextPosition"/>
  <link port="Accelerate.output" relation="nextSpeed"/>
  <link port="Speed.input" relation="nextSpeed"/>
</entity>
