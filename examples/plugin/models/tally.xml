<?xml version="1.0" standalone="no"?>
<entity name="tally" class="ptolemy.actor.TypedCompositeActor">
  <property name="Director" class="ptolemy.domains.sr.kernel.SRDirector"/>
  <entity name="One" class="ptolemy.actor.lib.Const"/>
  <entity name="Sum" class="ptolemy.actor.lib.AddSubtract"/>
  <entity name="Before" class="org.example.Delay"/>
  <relation name="step" class="ptolemy.actor.TypedIORelation"/>
  <relation name="forth" class="ptolemy.actor.TypedIORelation"/>
  <relation name="back" class="ptolemy.actor.TypedIORelation"/>
  <link port="One.output" relation="step"/>
  <link port="Sum.plus" relation="step"/>
  <link port="Sum.output" relation="forth"/>
  <link port="Before.input" relation="forth"/>
  <link port="Before.output" relation="back"/>
  <link port="Sum.plus" relation="back"/>
</entity>
