<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="sr_ignores_stop_time" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SR Director" class="ptolemy.domains.sr.kernel.SRDirector">
        <property name="period" value="1.0"/>
        <property name="stopTime" value="2.0"/>
        <property name="iterations" value="7"/>
    </property>
    <entity name="Count" class="ptolemy.actor.lib.Ramp"/>
    <entity name="Halt" class="ptolemy.actor.lib.Stop"/>
    <entity name="Done" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{false, false, false, false, true}"/>
        <property name="repeat" value="true"/>
    </entity>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="Done.output" relation="r"/>
    <link port="Halt.input" relation="r"/>
</entity>
