<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="array_actors" class="ptolemy.actor.TypedCompositeActor">
    <doc>Actors on arrays whose lengths change.</doc>
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SDF Director" class="ptolemy.domains.sdf.kernel.SDFDirector">
        <property name="iterations" value="4"/>
        <property name="allowDisconnectedGraphs" value="true"/>
    </property>
    <entity name="Source" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{{3, 1, 3}, {2, 5}}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="ArraySort" class="ptolemy.actor.lib.ArraySort">
        <property name="allowDuplicates" value="false"/>
    </entity>
    <entity name="ArrayRemoveElement" class="ptolemy.actor.lib.ArrayRemoveElement">
        <property name="element" value="3"/>
    </entity>
    <entity name="ArrayAppend" class="ptolemy.actor.lib.ArrayAppend"/>
    <entity name="ArrayExtract" class="ptolemy.actor.lib.ArrayExtract">
        <property name="extractLength" value="2"/>
        <property name="destinationPosition" value="1"/>
        <property name="outputArrayLength" value="4"/>
    </entity>
    <entity name="ArrayLevelCrossing" class="ptolemy.actor.lib.ArrayLevelCrossing">
        <property name="threshold" value="2.5"/>
    </entity>
    <relation name="r" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r2" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="Source.output" relation="r"/>
    <link port="ArraySort.input" relation="r"/>
    <link port="ArrayRemoveElement.array" relation="r"/>
    <link port="ArrayAppend.input" relation="r"/>
    <link port="ArraySort.output" relation="r2"/>
    <link port="ArrayAppend.input" relation="r2"/>
    <link port="ArrayExtract.input" relation="r"/>
    <link port="ArrayLevelCrossing.array" relation="r"/>
</entity>
