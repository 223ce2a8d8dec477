<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="cubic_interpolation" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SR Director" class="ptolemy.domains.sr.kernel.SRDirector">
        <property name="iterations" value="14"/>
    </property>
    <entity name="Interpolator" class="ptolemy.actor.lib.Interpolator">
        <property name="indexes" value="{0, 3, 8}"/>
        <property name="values" value="{1.0, -0.5, 2.5}"/>
        <property name="order" value="3"/>
        <property name="period" value="0"/>
    </entity>
    <entity name="Discard" class="ptolemy.actor.lib.Discard"/>
    <entity name="Interpolator2" class="ptolemy.actor.lib.Interpolator">
        <property name="indexes" value="{0, 3, 8}"/>
        <property name="values" value="{1.0, -0.5, 2.5}"/>
        <property name="order" value="3"/>
        <property name="period" value="11"/>
    </entity>
    <entity name="Discard2" class="ptolemy.actor.lib.Discard"/>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r2" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="Interpolator.output" relation="r"/>
    <link port="Discard.input" relation="r"/>
    <link port="Interpolator2.output" relation="r2"/>
    <link port="Discard2.input" relation="r2"/>
</entity>
