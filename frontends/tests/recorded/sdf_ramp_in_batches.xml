<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="sdf_ramp_in_batches" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SDF Director" class="ptolemy.domains.sdf.kernel.SDFDirector">
        <property name="iterations" value="7"/>
    </property>
    <entity name="Count" class="ptolemy.actor.lib.Ramp">
        <property name="firingCountLimit" value="7"/>
    </entity>
    <entity name="Restart" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{10, 20, 30}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Thin" class="ptolemy.domains.sdf.lib.DownSample">
        <property name="factor" value="3"/>
    </entity>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r2" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="Restart.output" relation="r"/>
    <link port="Count.init" relation="r"/>
    <link port="Count.output" relation="r2"/>
    <link port="Thin.input" relation="r2"/>
</entity>
