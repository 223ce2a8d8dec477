<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="de_priority_orders_variable" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="DE Director" class="ptolemy.domains.de.kernel.DEDirector">
        <property name="stopTime" value="4.9"/>
    </property>
    <property name="shared" class="ptolemy.data.expr.Parameter" value="0"/>
    <entity name="DataBeat" class="ptolemy.actor.lib.DiscreteClock">
        <property name="period" value="1.0"/>
        <property name="offsets" value="{0.0}"/>
        <property name="values" value="{true}"/>
    </entity>
    <entity name="Data" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{5, 6, 7}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Write" class="ptolemy.actor.lib.SetVariable">
        <property name="variableName" value="shared"/>
        <property name="delayed" value="false"/>
        <property name="priority" class="ptolemy.actor.parameters.Priority" value="2"/>
    </entity>
    <entity name="Read" class="ptolemy.actor.lib.Const">
        <property name="value" value="shared"/>
    </entity>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r2" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="DataBeat.output" relation="r"/>
    <link port="Data.enable" relation="r"/>
    <link port="Data.output" relation="r2"/>
    <link port="Write.input" relation="r2"/>
    <link port="Read.trigger" relation="r2"/>
</entity>
