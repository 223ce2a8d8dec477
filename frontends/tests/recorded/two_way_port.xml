<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="two_way_port" class="ptolemy.actor.TypedCompositeActor">
    <doc>A port that is both an input and an output passes tokens inwards.</doc>
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SR Director" class="ptolemy.domains.sr.kernel.SRDirector">
        <property name="iterations" value="4"/>
    </property>
    <entity name="Box" class="ptolemy.actor.TypedCompositeActor">
        <port name="both" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
            <property name="output"/>
            <property name="multiport"/>
        </port>
        <entity name="Accumulator" class="ptolemy.actor.lib.Accumulator"/>
        <relation name="r" class="ptolemy.actor.TypedIORelation">
            <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
        </relation>
        <link port="both" relation="r"/>
        <link port="Accumulator.input" relation="r"/>
    </entity>
    <entity name="Source" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{2, 3}"/>
        <property name="repeat" value="true"/>
    </entity>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="Source.output" relation="r"/>
    <link port="Box.both" relation="r"/>
</entity>
