<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="java_overloads" class="ptolemy.actor.TypedCompositeActor">
    <doc>Functions follow the overloads of Java, also on NaN, zeros and narrow integers.</doc>
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SDF Director" class="ptolemy.domains.sdf.kernel.SDFDirector">
        <property name="iterations" value="3"/>
        <property name="allowDisconnectedGraphs" value="true"/>
    </property>
    <entity name="D" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{NaN, 0.0, 1000.0}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="I" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{-7, 0, 250}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="OnDouble0" class="ptolemy.actor.lib.Expression">
        <property name="expression" value="{max(x, 2.0), min(-x, x), signum(x), 1 / -x, floor(log10(x))}"/>
        <port name="x" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
    </entity>
    <entity name="OnDouble1" class="ptolemy.actor.lib.Expression">
        <property name="expression" value="{compare(x, 5.0), roundToInt(x * 1e9)}"/>
        <port name="x" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
    </entity>
    <entity name="OnDouble2" class="ptolemy.actor.lib.Expression">
        <property name="expression" value='"x=" + x / 3 + nil'/>
        <port name="x" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
    </entity>
    <entity name="OnInt0" class="ptolemy.actor.lib.Expression">
        <property name="expression" value="signum(n) / 2"/>
        <port name="n" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
    </entity>
    <entity name="OnInt1" class="ptolemy.actor.lib.Expression">
        <property name="expression" value="n &gt; 0 ? {u = 1, v = 2} : {u = 3}"/>
        <port name="n" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
    </entity>
    <entity name="OnInt2" class="ptolemy.actor.lib.Expression">
        <property name="expression" value="True &amp;&amp; n &gt; -2147483648"/>
        <port name="n" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
    </entity>
    <entity name="Narrow" class="ptolemy.actor.lib.Const">
        <property name="value" value="{a = 130ub &gt;&gt; 2, b = abs(-5s), c = -9s &gt;&gt;&gt; 1, d = within({1, 4}, {2, 3}, 1.0)}"/>
    </entity>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r2" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="D.output" relation="r"/>
    <link port="OnDouble0.x" relation="r"/>
    <link port="OnDouble1.x" relation="r"/>
    <link port="OnDouble2.x" relation="r"/>
    <link port="I.output" relation="r2"/>
    <link port="OnInt0.n" relation="r2"/>
    <link port="OnInt1.n" relation="r2"/>
    <link port="OnInt2.n" relation="r2"/>
</entity>
