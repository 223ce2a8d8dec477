<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="lazy_composite" class="ptolemy.actor.TypedCompositeActor">
    <doc>A lazy composite holds its contents in a configure element.</doc>
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SDF Director" class="ptolemy.domains.sdf.kernel.SDFDirector">
        <property name="iterations" value="4"/>
        <property name="allowDisconnectedGraphs" value="true"/>
    </property>
    <entity name="Lazy" class="ptolemy.actor.LazyTypedCompositeActor">
        <port name="in" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
        <configure>
            <group>
                <entity name="Scale" class="ptolemy.actor.lib.Scale">
                    <property name="factor" value="-1"/>
                </entity>
                <relation name="r" class="ptolemy.actor.TypedIORelation">
                    <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
                </relation>
                <link port="in" relation="r"/>
                <link port="Scale.input" relation="r"/>
            </group>
        </configure>
    </entity>
    <entity name="Source" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{1, 2}"/>
        <property name="repeat" value="true"/>
    </entity>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="Source.output" relation="r"/>
    <link port="Lazy.in" relation="r"/>
</entity>
