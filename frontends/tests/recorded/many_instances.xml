<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="many_instances" class="ptolemy.actor.TypedCompositeActor">
    <doc>Each instance knows its number, shares the input and gets an output channel.</doc>
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SDF Director" class="ptolemy.domains.sdf.kernel.SDFDirector">
        <property name="iterations" value="4"/>
        <property name="allowDisconnectedGraphs" value="true"/>
    </property>
    <entity name="Stage" class="ptolemy.actor.lib.hoc.MultiInstanceComposite">
        <property name="SDF Director" class="ptolemy.domains.sdf.kernel.SDFDirector"/>
        <property name="nInstances" value="3"/>
        <port name="in" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
        <port name="out" class="ptolemy.actor.TypedIOPort">
            <property name="output"/>
        </port>
        <entity name="Scale" class="ptolemy.actor.lib.Scale">
            <property name="factor" value="instance + 1"/>
        </entity>
        <relation name="r" class="ptolemy.actor.TypedIORelation">
            <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
        </relation>
        <relation name="r2" class="ptolemy.actor.TypedIORelation">
            <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
        </relation>
        <link port="in" relation="r"/>
        <link port="Scale.input" relation="r"/>
        <link port="Scale.output" relation="r2"/>
        <link port="out" relation="r2"/>
    </entity>
    <entity name="Source" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{1, 5}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="ElementsToArray" class="ptolemy.actor.lib.ElementsToArray"/>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r2" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="Source.output" relation="r"/>
    <link port="Stage.in" relation="r"/>
    <link port="Stage.out" relation="r2"/>
    <link port="ElementsToArray.input" relation="r2"/>
</entity>
