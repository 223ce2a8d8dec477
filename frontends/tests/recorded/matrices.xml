<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="matrices" class="ptolemy.actor.TypedCompositeActor">
    <doc>Matrices, ranges and a state-space system.</doc>
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SDF Director" class="ptolemy.domains.sdf.kernel.SDFDirector">
        <property name="iterations" value="4"/>
        <property name="allowDisconnectedGraphs" value="true"/>
    </property>
    <entity name="Source" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{1.0, -2.0}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Product" class="ptolemy.actor.lib.Expression">
        <property name="expression" value="[x, 1; 0, x] * [1:1:2; 3:1:4] - 1"/>
        <port name="x" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
    </entity>
    <entity name="SubMatrix" class="ptolemy.actor.lib.SubMatrix">
        <property name="column" value="1"/>
        <property name="rowSpan" value="2"/>
    </entity>
    <entity name="Plant" class="ptolemy.actor.lib.LinearDifferenceEquationSystem">
        <property name="A" value="[0.5, 1.0; 0.0, 0.25]"/>
        <property name="B" value="[0.0; 1.0]"/>
        <property name="C" value="[1.0, 0.0]"/>
        <property name="initialStates" value="[1.0; 0.0]"/>
    </entity>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r2" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="Source.output" relation="r"/>
    <link port="Product.x" relation="r"/>
    <link port="Product.output" relation="r2"/>
    <link port="SubMatrix.input" relation="r2"/>
    <link port="Plant.input" relation="r"/>
</entity>
