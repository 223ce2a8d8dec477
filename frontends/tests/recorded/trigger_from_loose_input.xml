<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="trigger_from_loose_input" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SR Director" class="ptolemy.domains.sr.kernel.SRDirector">
        <property name="iterations" value="7"/>
    </property>
    <entity name="Inner" class="ptolemy.actor.TypedCompositeActor">
        <property name="SR Director" class="ptolemy.domains.sr.kernel.SRDirector"/>
        <port name="in" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
        <port name="out" class="ptolemy.actor.TypedIOPort">
            <property name="output"/>
        </port>
        <entity name="Count" class="ptolemy.actor.lib.Ramp"/>
        <entity name="Now" class="ptolemy.actor.lib.CurrentTime"/>
        <relation name="r" class="ptolemy.actor.TypedIORelation">
            <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
        </relation>
        <relation name="r2" class="ptolemy.actor.TypedIORelation">
            <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
        </relation>
        <link port="in" relation="r"/>
        <link port="Count.trigger" relation="r"/>
        <link port="Now.trigger" relation="r"/>
        <link port="Count.output" relation="r2"/>
        <link port="out" relation="r2"/>
    </entity>
    <entity name="Discard" class="ptolemy.actor.lib.Discard"/>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="Inner.out" relation="r"/>
    <link port="Discard.input" relation="r"/>
</entity>
