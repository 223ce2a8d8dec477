<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="display_name" class="ptolemy.actor.TypedCompositeActor">
    <doc>Fields are labelled with the display names of ports.</doc>
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SDF Director" class="ptolemy.domains.sdf.kernel.SDFDirector">
        <property name="iterations" value="4"/>
        <property name="allowDisconnectedGraphs" value="true"/>
    </property>
    <entity name="Join" class="ptolemy.actor.lib.RecordAssembler">
        <port name="x" class="ptolemy.actor.TypedIOPort">
            <display name="height"/>
            <property name="input"/>
        </port>
    </entity>
    <entity name="Split" class="ptolemy.actor.lib.RecordDisassembler">
        <port name="y" class="ptolemy.actor.TypedIOPort">
            <display name="height"/>
            <property name="output"/>
        </port>
    </entity>
    <entity name="Source" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{4, 5}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Discard" class="ptolemy.actor.lib.Discard"/>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r2" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r3" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="Source.output" relation="r"/>
    <link port="Join.x" relation="r"/>
    <link port="Join.output" relation="r2"/>
    <link port="Split.input" relation="r2"/>
    <link port="Split.y" relation="r3"/>
    <link port="Discard.input" relation="r3"/>
</entity>
