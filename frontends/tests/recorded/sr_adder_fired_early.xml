<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="sr_adder_fired_early" class="ptolemy.actor.TypedCompositeActor">
    <property name="_createdBy" class="ptolemy.kernel.attributes.VersionAttribute" value="11.0.devel"/>
    <property name="SR Director" class="ptolemy.domains.sr.kernel.SRDirector">
        <property name="iterations" value="12"/>
    </property>
    <entity name="Sequence" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{false, true, true, true}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Discard" class="ptolemy.actor.lib.Discard"/>
    <entity name="Sequence2" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{5, 1, -2, 0}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Discard2" class="ptolemy.actor.lib.Discard"/>
    <entity name="Sequence3" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{false, true, true, true, false, true}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Discard3" class="ptolemy.actor.lib.Discard"/>
    <entity name="Sequence4" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{0,1,1}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Discard4" class="ptolemy.actor.lib.Discard"/>
    <entity name="Sequence5" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{1,0}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Discard5" class="ptolemy.actor.lib.Discard"/>
    <entity name="Sequence6" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{0,0,1,1}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Discard6" class="ptolemy.actor.lib.Discard"/>
    <entity name="NonStrictThreeBitAdder" class="ptolemy.domains.sr.lib.NonStrictThreeBitAdder"/>
    <entity name="Discard7" class="ptolemy.actor.lib.Discard"/>
    <entity name="Discard8" class="ptolemy.actor.lib.Discard"/>
    <entity name="Sequence7" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{true, true, true, true}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Discard9" class="ptolemy.actor.lib.Discard"/>
    <entity name="Sequence8" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{0,1,1}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Discard10" class="ptolemy.actor.lib.Discard"/>
    <entity name="Sequence9" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{true, true, false, false, false, true}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Discard11" class="ptolemy.actor.lib.Discard"/>
    <entity name="Sequence10" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{1,0}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Discard12" class="ptolemy.actor.lib.Discard"/>
    <entity name="Sequence11" class="ptolemy.actor.lib.Sequence">
        <property name="values" value="{0,0,1,1}"/>
        <property name="repeat" value="true"/>
    </entity>
    <entity name="Discard13" class="ptolemy.actor.lib.Discard"/>
    <entity name="NonStrictThreeBitAdder2" class="ptolemy.domains.sr.lib.NonStrictThreeBitAdder"/>
    <entity name="Discard14" class="ptolemy.actor.lib.Discard"/>
    <entity name="Discard15" class="ptolemy.actor.lib.Discard"/>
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
    <relation name="r5" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r6" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r7" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r8" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r9" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r10" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r11" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r12" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r13" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r14" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <relation name="r15" class="ptolemy.actor.TypedIORelation">
        <property name="width" class="ptolemy.data.expr.Parameter" value="1"/>
    </relation>
    <link port="Sequence.output" relation="r"/>
    <link port="Discard.input" relation="r"/>
    <link port="Sequence2.enable" relation="r"/>
    <link port="Sequence2.output" relation="r2"/>
    <link port="Discard2.input" relation="r2"/>
    <link port="Sequence3.output" relation="r3"/>
    <link port="Discard3.input" relation="r3"/>
    <link port="Sequence4.enable" relation="r3"/>
    <link port="Sequence4.output" relation="r4"/>
    <link port="Discard4.input" relation="r4"/>
    <link port="Sequence5.output" relation="r5"/>
    <link port="Discard5.input" relation="r5"/>
    <link port="Sequence6.output" relation="r6"/>
    <link port="Discard6.input" relation="r6"/>
    <link port="NonStrictThreeBitAdder.inputBits" relation="r4"/>
    <link port="NonStrictThreeBitAdder.inputBits" relation="r5"/>
    <link port="NonStrictThreeBitAdder.inputBits" relation="r6"/>
    <link port="NonStrictThreeBitAdder.highBit" relation="r7"/>
    <link port="Discard7.input" relation="r7"/>
    <link port="NonStrictThreeBitAdder.lowBit" relation="r8"/>
    <link port="Discard8.input" relation="r8"/>
    <link port="Sequence7.output" relation="r9"/>
    <link port="Discard9.input" relation="r9"/>
    <link port="Sequence8.enable" relation="r9"/>
    <link port="Sequence8.output" relation="r10"/>
    <link port="Discard10.input" relation="r10"/>
    <link port="Sequence9.output" relation="r11"/>
    <link port="Discard11.input" relation="r11"/>
    <link port="Sequence10.enable" relation="r11"/>
    <link port="Sequence10.output" relation="r12"/>
    <link port="Discard12.input" relation="r12"/>
    <link port="Sequence11.output" relation="r13"/>
    <link port="Discard13.input" relation="r13"/>
    <link port="NonStrictThreeBitAdder2.inputBits" relation="r10"/>
    <link port="NonStrictThreeBitAdder2.inputBits" relation="r12"/>
    <link port="NonStrictThreeBitAdder2.inputBits" relation="r13"/>
    <link port="NonStrictThreeBitAdder2.highBit" relation="r14"/>
    <link port="Discard14.input" relation="r14"/>
    <link port="NonStrictThreeBitAdder2.lowBit" relation="r15"/>
    <link port="Discard15.input" relation="r15"/>
</entity>
