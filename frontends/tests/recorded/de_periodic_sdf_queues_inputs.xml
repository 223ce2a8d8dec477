<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="de_periodic_sdf_queues_inputs" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="DE Director" class="ptolemy.domains.de.kernel.DEDirector">
        <property name="stopTime" value="4.9"/>
    </property>
    <entity name="Slow" class="ptolemy.actor.TypedCompositeActor">
        <property name="SDF Director" class="ptolemy.domains.sdf.kernel.SDFDirector">
            <property name="period" value="1.5"/>
        </property>
        <port name="in" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
        <port name="out" class="ptolemy.actor.TypedIOPort">
            <property name="output"/>
        </port>
        <entity name="Tenfold" class="ptolemy.actor.lib.Scale">
            <property name="factor" value="10"/>
        </entity>
        <relation name="r" class="ptolemy.actor.TypedIORelation">
            <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
        </relation>
        <relation name="r2" class="ptolemy.actor.TypedIORelation">
            <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
        </relation>
        <link port="in" relation="r"/>
        <link port="Tenfold.input" relation="r"/>
        <link port="Tenfold.output" relation="r2"/>
        <link port="out" relation="r2"/>
    </entity>
    <entity name="DataBeat" class="ptolemy.actor.lib.DiscreteClock">
        <property name="period" value="1.0"/>
        <property name="offsets" value="{0.0}"/>
        <property name="values" value="{true}"/>
    </entity>
    <entity name="Data" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{1, 2, 3, 4}"/>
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
    <link port="DataBeat.output" relation="r"/>
    <link port="Data.enable" relation="r"/>
    <link port="Data.output" relation="r2"/>
    <link port="Slow.in" relation="r2"/>
    <link port="Slow.out" relation="r3"/>
    <link port="Discard.input" relation="r3"/>
</entity>
