<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="lattice_keeps_state_for_equal_coefficients" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SDF Director" class="ptolemy.domains.sdf.kernel.SDFDirector">
        <property name="iterations" value="10"/>
    </property>
    <entity name="Samples" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{1.0, 2.0}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Coefficients" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{{0.5, 0.1}, {0.5, 0.1}, {0.2, 0.3}}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="VariableLattice" class="ptolemy.domains.sdf.lib.VariableLattice">
        <property name="reflectionCoefficients" value="{0.0, 0.0}"/>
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
    <link port="Samples.output" relation="r"/>
    <link port="VariableLattice.input" relation="r"/>
    <link port="Coefficients.output" relation="r2"/>
    <link port="VariableLattice.newCoefficients" relation="r2"/>
    <link port="VariableLattice.output" relation="r3"/>
    <link port="Discard.input" relation="r3"/>
</entity>
