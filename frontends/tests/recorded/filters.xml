<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="filters" class="ptolemy.actor.TypedCompositeActor">
    <doc>Filters and functions of a signal.</doc>
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SDF Director" class="ptolemy.domains.sdf.kernel.SDFDirector">
        <property name="iterations" value="6"/>
        <property name="allowDisconnectedGraphs" value="true"/>
    </property>
    <entity name="Source" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{1.0, 0.0, -3.5, 4.0, 0.25}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="FIR" class="ptolemy.domains.sdf.lib.FIR">
        <property name="taps" value="{0.5, 0.25, -1.0}"/>
        <property name="interpolation" value="2"/>
    </entity>
    <entity name="IIR" class="ptolemy.actor.lib.IIR">
        <property name="numerator" value="{1.0, 0.5}"/>
        <property name="denominator" value="{1.0, -0.5}"/>
    </entity>
    <entity name="MovingAverage" class="ptolemy.actor.lib.MovingAverage">
        <property name="maxPastInputsToAverage" value="3"/>
    </entity>
    <entity name="Differential" class="ptolemy.actor.lib.Differential"/>
    <entity name="Lattice" class="ptolemy.actor.lib.Lattice"/>
    <entity name="RecursiveLattice" class="ptolemy.actor.lib.RecursiveLattice"/>
    <entity name="Quantizer" class="ptolemy.actor.lib.Quantizer">
        <property name="levels" value="{-2.0, 0.0, 3.0}"/>
    </entity>
    <entity name="Remainder" class="ptolemy.actor.lib.Remainder">
        <property name="divisor" value="2.0"/>
    </entity>
    <entity name="DB" class="ptolemy.actor.lib.DB"/>
    <entity name="PhaseUnwrap" class="ptolemy.actor.lib.PhaseUnwrap"/>
    <entity name="DelayLine" class="ptolemy.domains.sdf.lib.DelayLine"/>
    <entity name="Interpolator" class="ptolemy.actor.lib.Interpolator">
        <property name="indexes" value="{0, 3}"/>
        <property name="values" value="{0.0, 6.0}"/>
        <property name="order" value="1"/>
        <property name="period" value="5"/>
    </entity>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="Source.output" relation="r"/>
    <link port="FIR.input" relation="r"/>
    <link port="IIR.input" relation="r"/>
    <link port="MovingAverage.input" relation="r"/>
    <link port="Differential.input" relation="r"/>
    <link port="Lattice.input" relation="r"/>
    <link port="RecursiveLattice.input" relation="r"/>
    <link port="Quantizer.input" relation="r"/>
    <link port="Remainder.input" relation="r"/>
    <link port="DB.input" relation="r"/>
    <link port="PhaseUnwrap.input" relation="r"/>
    <link port="DelayLine.input" relation="r"/>
</entity>
