<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="updated_field_keeps_its_type" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SR Director" class="ptolemy.domains.sr.kernel.SRDirector">
        <property name="iterations" value="10"/>
    </property>
    <entity name="RecordUpdater" class="ptolemy.actor.lib.RecordUpdater">
        <port name="b" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
    </entity>
    <entity name="Records" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{{a=1, b=0.5}}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Whole" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{3, 5}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Discard" class="ptolemy.actor.lib.Discard"/>
    <entity name="Expression" class="ptolemy.actor.lib.Expression">
        <property name="expression" value="r.b / 2"/>
        <port name="r" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
    </entity>
    <entity name="Discard2" class="ptolemy.actor.lib.Discard"/>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r2" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r3" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r4" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="Records.output" relation="r"/>
    <link port="RecordUpdater.input" relation="r"/>
    <link port="Whole.output" relation="r2"/>
    <link port="RecordUpdater.b" relation="r2"/>
    <link port="RecordUpdater.output" relation="r3"/>
    <link port="Discard.input" relation="r3"/>
    <link port="Expression.r" relation="r3"/>
    <link port="Expression.output" relation="r4"/>
    <link port="Discard2.input" relation="r4"/>
</entity>
