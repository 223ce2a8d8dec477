<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="sdf_unused_input_stops_source" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SDF Director" class="ptolemy.domains.sdf.kernel.SDFDirector">
        <property name="iterations" value="7"/>
    </property>
    <entity name="Deaf" class="ptolemy.actor.TypedCompositeActor">
        <property name="SDF Director" class="ptolemy.domains.sdf.kernel.SDFDirector"/>
        <port name="in" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
        <port name="out" class="ptolemy.actor.TypedIOPort">
            <property name="output"/>
        </port>
        <entity name="Own" class="ptolemy.actor.lib.Ramp"/>
        <relation name="r" class="ptolemy.actor.TypedIORelation">
            <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
        </relation>
        <link port="Own.output" relation="r"/>
        <link port="out" relation="r"/>
    </entity>
    <entity name="Data" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{5, 6}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Discard" class="ptolemy.actor.lib.Discard"/>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r2" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="Data.output" relation="r"/>
    <link port="Deaf.in" relation="r"/>
    <link port="Deaf.out" relation="r2"/>
    <link port="Discard.input" relation="r2"/>
</entity>
