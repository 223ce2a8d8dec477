<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="functions" class="ptolemy.actor.TypedCompositeActor">
    <doc>Functions are defined, sent, recursive and passed to others.</doc>
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SDF Director" class="ptolemy.domains.sdf.kernel.SDFDirector">
        <property name="iterations" value="4"/>
        <property name="allowDisconnectedGraphs" value="true"/>
    </property>
    <property name="power" class="ptolemy.data.expr.Parameter" value="function(b:int, n:int, self:(function(a, b, c) int)) n &lt; 1 ? 1 : b * self(b, n - 1, self)"/>
    <entity name="Source" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{2, 3}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Cube" class="ptolemy.actor.lib.Expression">
        <property name="expression" value="power(x, 3, power)"/>
        <port name="x" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
    </entity>
    <entity name="Make" class="ptolemy.actor.lib.Expression">
        <property name="expression" value="function(v:int) v * (k + 1)"/>
        <port name="k" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
    </entity>
    <entity name="Use" class="ptolemy.actor.lib.Expression">
        <property name="expression" value="f(10)"/>
        <port name="f" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
    </entity>
    <entity name="Lists" class="ptolemy.actor.lib.Expression">
        <property name="expression" value="filter(function(v:int) v &gt; 3, map(function(v:int) v * k, {1, 2, 3}))"/>
        <port name="k" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
    </entity>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r2" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="Source.output" relation="r"/>
    <link port="Cube.x" relation="r"/>
    <link port="Make.k" relation="r"/>
    <link port="Make.output" relation="r2"/>
    <link port="Use.f" relation="r2"/>
    <link port="Lists.k" relation="r"/>
</entity>
