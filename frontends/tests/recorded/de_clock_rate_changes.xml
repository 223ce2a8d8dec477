<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="de_clock_rate_changes" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="DE Director" class="ptolemy.domains.de.kernel.DEDirector">
        <property name="stopTime" value="7.9"/>
    </property>
    <property name="rate" class="ptolemy.data.expr.Parameter" value="1.0"/>
    <entity name="Rates" class="ptolemy.actor.lib.DiscreteClock">
        <property name="period" value="6.75"/>
        <property name="offsets" value="{0.0, 2.25, 4.5}"/>
        <property name="values" value="{0.5, 0.25, 1.0}"/>
    </entity>
    <entity name="SetVariable" class="ptolemy.actor.lib.SetVariable">
        <property name="variableName" value="rate"/>
    </entity>
    <entity name="Drifting" class="ptolemy.actor.TypedCompositeActor">
        <property name="DE Director" class="ptolemy.domains.de.kernel.DEDirector">
            <property name="localClock">
                <property name="clockRate" value="rate"/>
            </property>
        </property>
        <port name="ask" class="ptolemy.actor.TypedIOPort">
            <property name="input"/>
        </port>
        <port name="time" class="ptolemy.actor.TypedIOPort">
            <property name="output"/>
        </port>
        <entity name="CurrentTime" class="ptolemy.actor.lib.CurrentTime"/>
        <relation name="r" class="ptolemy.actor.TypedIORelation">
            <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
        </relation>
        <relation name="r2" class="ptolemy.actor.TypedIORelation">
            <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
        </relation>
        <link port="ask" relation="r"/>
        <link port="CurrentTime.trigger" relation="r"/>
        <link port="CurrentTime.output" relation="r2"/>
        <link port="time" relation="r2"/>
    </entity>
    <entity name="Asking" class="ptolemy.actor.lib.DiscreteClock">
        <property name="period" value="1.0"/>
        <property name="offsets" value="{0.0}"/>
        <property name="values" value="{1}"/>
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
    <link port="Rates.output" relation="r"/>
    <link port="SetVariable.input" relation="r"/>
    <link port="Asking.output" relation="r2"/>
    <link port="Drifting.ask" relation="r2"/>
    <link port="Drifting.time" relation="r3"/>
    <link port="Discard.input" relation="r3"/>
</entity>
