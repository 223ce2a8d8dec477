<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="bus" class="ptolemy.actor.TypedCompositeActor">
    <doc>A bus is as wide as its parts.</doc>
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SR Director" class="ptolemy.domains.sr.kernel.SRDirector">
        <property name="iterations" value="4"/>
    </property>
    <entity name="Join" class="ptolemy.actor.lib.BusAssembler">
        <port name="a" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
        <port name="b" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
    </entity>
    <entity name="Split" class="ptolemy.actor.lib.BusDisassembler">
        <port name="a" class="ptolemy.actor.TypedIOPort">
            <property name="output"/>
        </port>
        <port name="b" class="ptolemy.actor.TypedIOPort">
            <property name="output"/>
        </port>
    </entity>
    <entity name="A" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{1, 2}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Discard" class="ptolemy.actor.lib.Discard"/>
    <entity name="B" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{30}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Discard2" class="ptolemy.actor.lib.Discard"/>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r2" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r3" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r4" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r5" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="Auto"/>
    </relation>
    <link port="A.output" relation="r"/>
    <link port="Join.a" relation="r"/>
    <link port="Split.a" relation="r2"/>
    <link port="Discard.input" relation="r2"/>
    <link port="B.output" relation="r3"/>
    <link port="Join.b" relation="r3"/>
    <link port="Split.b" relation="r4"/>
    <link port="Discard2.input" relation="r4"/>
    <link port="Join.output" relation="r5"/>
    <link port="Split.input" relation="r5"/>
</entity>
