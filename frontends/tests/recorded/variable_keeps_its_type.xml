<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="variable_keeps_its_type" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SR Director" class="ptolemy.domains.sr.kernel.SRDirector">
        <property name="iterations" value="7"/>
    </property>
    <property name="shared" class="ptolemy.data.expr.Parameter" value="3"/>
    <entity name="Write" class="ptolemy.actor.lib.SetVariable">
        <property name="variableName" value="shared"/>
    </entity>
    <entity name="Data" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{5.0, 7.0}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Half" class="ptolemy.actor.lib.Expression">
        <property name="expression" value="shared / 2 + 0.0"/>
    </entity>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="Data.output" relation="r"/>
    <link port="Write.input" relation="r"/>
</entity>
