<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="sdf_variable_race" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SDF Director" class="ptolemy.domains.sdf.kernel.SDFDirector">
        <property name="iterations" value="7"/>
    </property>
    <property name="shared" class="ptolemy.data.expr.Parameter" value="0"/>
    <entity name="Data" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{5, 6, 7}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Before" class="ptolemy.actor.lib.Const">
        <property name="value" value="shared"/>
    </entity>
    <entity name="Write" class="ptolemy.actor.lib.SetVariable">
        <property name="variableName" value="shared"/>
        <property name="delayed" value="false"/>
    </entity>
    <entity name="After" class="ptolemy.actor.lib.Const">
        <property name="value" value="shared"/>
    </entity>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="Data.output" relation="r"/>
    <link port="Before.trigger" relation="r"/>
    <link port="Write.input" relation="r"/>
    <link port="After.trigger" relation="r"/>
</entity>
