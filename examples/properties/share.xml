<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="share" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0"/>
    <doc>Shares 100 among a number of takers that falls by `leaving` in each tick. It divides by zero in tick 6, unless `leaving` is 0 or does not divide 6.</doc>
    <property name="SR Director" class="ptolemy.domains.sr.kernel.SRDirector">
        <property name="_location" class="ptolemy.kernel.util.Location" value="[60.0, 30.0]"/>
    </property>
    <property name="leaving" class="ptolemy.data.expr.Parameter" value="1"/>
    <entity name="Takers" class="ptolemy.actor.lib.Ramp">
        <property name="init" class="ptolemy.data.expr.Parameter" value="6"/>
        <property name="step" class="ptolemy.data.expr.Parameter" value="-leaving"/>
        <property name="_location" class="ptolemy.kernel.util.Location" value="[100.0, 140.0]"/>
    </entity>
    <entity name="Share" class="ptolemy.actor.lib.Expression">
        <property name="expression" class="ptolemy.kernel.util.StringAttribute" value="100 / takers"/>
        <property name="_location" class="ptolemy.kernel.util.Location" value="[280.0, 140.0]"/>
        <port name="takers" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
    </entity>
    <entity name="Clock" class="ptolemy.actor.lib.Ramp">
        <property name="_location" class="ptolemy.kernel.util.Location" value="[100.0, 240.0]"/>
    </entity>
    <relation name="takers" class="ptolemy.actor.TypedIORelation"/>
    <link port="Takers.output" relation="takers"/>
    <link port="Share.takers" relation="takers"/>
</entity>
