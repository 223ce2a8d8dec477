<?xml version="1.0" standalone="no"?>
<entity name="blink" class="ptolemy.actor.TypedCompositeActor">
  <property name="Director" class="ptolemy.domains.sr.kernel.SRDirector"/>
  <entity name="Pulse" class="ptolemy.actor.lib.Const"/>
  <entity name="Lamp" class="org.example.Toggle"/>
  <relation name="wire" class="ptolemy.actor.TypedIORelation"/>
  <link port="Pulse.output" relation="wire"/>
  <link port="Lamp.input" relation="wire"/>
</entity>
