<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN" "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
<entity name="optimiser" class="ptolemy.actor.TypedCompositeActor">
  <doc>An optimiser tries each point of a grid on a black box, and then returns to the best one. The box needs some
  ticks to follow a new point. Nothing in the model says when it has: optimiser.props drives the port "ready".</doc>
  <property name="Director" class="ptolemy.domains.sr.kernel.SRDirector"/>
  <property name="span" class="ptolemy.data.expr.Parameter" value="5"/>
  <port name="ready" class="ptolemy.actor.TypedIOPort"><property name="input"/><property name="_type" class="ptolemy.actor.TypeAttribute" value="boolean"/></port>
  <entity name="Box" class="ptolemy.actor.TypedCompositeActor">
    <port name="p1" class="ptolemy.actor.TypedIOPort"><property name="input"/></port>
    <port name="p2" class="ptolemy.actor.TypedIOPort"><property name="input"/></port>
    <port name="value" class="ptolemy.actor.TypedIOPort"><property name="output"/></port>
    <entity name="X1" class="ptolemy.domains.sr.lib.NonStrictDelay">
      <property name="initialValue" value="0"/>
    </entity>
    <entity name="Count1" class="ptolemy.actor.lib.Expression">
      <property name="expression" value="x &lt; p ? x + 1 : (x &gt; p ? x - 1 : x)"/>
      <port name="x" class="ptolemy.actor.TypedIOPort"><property name="input"/></port>
      <port name="p" class="ptolemy.actor.TypedIOPort"><property name="input"/></port>
    </entity>
    <entity name="X2" class="ptolemy.domains.sr.lib.NonStrictDelay">
      <property name="initialValue" value="0"/>
    </entity>
    <entity name="Count2" class="ptolemy.actor.lib.Expression">
      <property name="expression" value="x &lt; p ? x + 1 : (x &gt; p ? x - 1 : x)"/>
      <port name="x" class="ptolemy.actor.TypedIOPort"><property name="input"/></port>
      <port name="p" class="ptolemy.actor.TypedIOPort"><property name="input"/></port>
    </entity>
    <entity name="Height" class="ptolemy.actor.lib.Expression">
      <property name="expression" value="-(x1 - 1) * (x1 - 1) - (x2 - 2) * (x2 - 2)"/>
      <port name="x1" class="ptolemy.actor.TypedIOPort"><property name="input"/></port>
      <port name="x2" class="ptolemy.actor.TypedIOPort"><property name="input"/></port>
    </entity>
    <relation name="wanted1" class="ptolemy.actor.TypedIORelation"/>
    <link port="p1" relation="wanted1"/>
    <link port="Count1.p" relation="wanted1"/>
    <relation name="now1" class="ptolemy.actor.TypedIORelation"/>
    <link port="X1.output" relation="now1"/>
    <link port="Count1.x" relation="now1"/>
    <link port="Height.x1" relation="now1"/>
    <relation name="next1" class="ptolemy.actor.TypedIORelation"/>
    <link port="Count1.output" relation="next1"/>
    <link port="X1.input" relation="next1"/>
    <relation name="wanted2" class="ptolemy.actor.TypedIORelation"/>
    <link port="p2" relation="wanted2"/>
    <link port="Count2.p" relation="wanted2"/>
    <relation name="now2" class="ptolemy.actor.TypedIORelation"/>
    <link port="X2.output" relation="now2"/>
    <link port="Count2.x" relation="now2"/>
    <link port="Height.x2" relation="now2"/>
    <relation name="next2" class="ptolemy.actor.TypedIORelation"/>
    <link port="Count2.output" relation="next2"/>
    <link port="X2.input" relation="next2"/>
    <relation name="height" class="ptolemy.actor.TypedIORelation"/>
    <link port="Height.output" relation="height"/>
    <link port="value" relation="height"/>
  </entity>
  <entity name="Optimiser" class="ptolemy.domains.modal.kernel.FSMActor">
    <property name="a" class="ptolemy.data.expr.Parameter" value="-span"/>
    <property name="b" class="ptolemy.data.expr.Parameter" value="-span"/>
    <property name="best" class="ptolemy.data.expr.Parameter" value="-1000"/>
    <property name="bestA" class="ptolemy.data.expr.Parameter" value="0"/>
    <property name="bestB" class="ptolemy.data.expr.Parameter" value="0"/>
    <property name="taken" class="ptolemy.data.expr.Parameter" value="0"/>
    <port name="ready" class="ptolemy.actor.TypedIOPort"><property name="input"/><property name="_type" class="ptolemy.actor.TypeAttribute" value="boolean"/></port>
    <port name="value" class="ptolemy.actor.TypedIOPort"><property name="input"/></port>
    <port name="go" class="ptolemy.actor.TypedIOPort"><property name="output"/><property name="_type" class="ptolemy.actor.TypeAttribute" value="boolean"/></port>
    <port name="p1" class="ptolemy.actor.TypedIOPort"><property name="output"/><property name="_type" class="ptolemy.actor.TypeAttribute" value="int"/></port>
    <port name="p2" class="ptolemy.actor.TypedIOPort"><property name="output"/><property name="_type" class="ptolemy.actor.TypeAttribute" value="int"/></port>
    <entity name="ask" class="ptolemy.domains.modal.kernel.State">
      <property name="isInitialState" class="ptolemy.data.expr.Parameter" value="true"/>
    </entity>
    <entity name="wait" class="ptolemy.domains.modal.kernel.State"/>
    <entity name="confirm" class="ptolemy.domains.modal.kernel.State"/>
    <entity name="waitAgain" class="ptolemy.domains.modal.kernel.State"/>
    <entity name="done" class="ptolemy.domains.modal.kernel.State"/>
    <relation name="start" class="ptolemy.domains.modal.kernel.Transition">
      <property name="guardExpression" value="true"/>
      <property name="outputActions" value="p1 = a; p2 = b; go = true"/>
    </relation>
    <link port="ask.outgoingPort" relation="start"/>
    <link port="wait.incomingPort" relation="start"/>
    <relation name="idle" class="ptolemy.domains.modal.kernel.Transition">
      <property name="guardExpression" value="!ready"/>
      <property name="outputActions" value="p1 = a; p2 = b"/>
    </relation>
    <link port="wait.outgoingPort" relation="idle"/>
    <link port="wait.incomingPort" relation="idle"/>
    <relation name="step" class="ptolemy.domains.modal.kernel.Transition">
      <property name="guardExpression" value="ready &amp;&amp; (a &lt; span || b &lt; span)"/>
      <property name="outputActions" value="p1 = a; p2 = b"/>
      <property name="setActions" value="bestA = value &gt; best ? a : bestA; bestB = value &gt; best ? b : bestB; best = max(best, value); taken = taken + 1; a = b &lt; span ? a : a + 1; b = b &lt; span ? b + 1 : -span"/>
    </relation>
    <link port="wait.outgoingPort" relation="step"/>
    <link port="ask.incomingPort" relation="step"/>
    <relation name="last" class="ptolemy.domains.modal.kernel.Transition">
      <property name="guardExpression" value="ready &amp;&amp; a &gt;= span &amp;&amp; b &gt;= span"/>
      <property name="outputActions" value="p1 = a; p2 = b"/>
      <property name="setActions" value="bestA = value &gt; best ? a : bestA; bestB = value &gt; best ? b : bestB; best = max(best, value); taken = taken + 1; a = bestA; b = bestB"/>
    </relation>
    <link port="wait.outgoingPort" relation="last"/>
    <link port="confirm.incomingPort" relation="last"/>
    <relation name="again" class="ptolemy.domains.modal.kernel.Transition">
      <property name="guardExpression" value="true"/>
      <property name="outputActions" value="p1 = a; p2 = b; go = true"/>
    </relation>
    <link port="confirm.outgoingPort" relation="again"/>
    <link port="waitAgain.incomingPort" relation="again"/>
    <relation name="idleAgain" class="ptolemy.domains.modal.kernel.Transition">
      <property name="guardExpression" value="!ready"/>
      <property name="outputActions" value="p1 = a; p2 = b"/>
    </relation>
    <link port="waitAgain.outgoingPort" relation="idleAgain"/>
    <link port="waitAgain.incomingPort" relation="idleAgain"/>
    <relation name="finish" class="ptolemy.domains.modal.kernel.Transition">
      <property name="guardExpression" value="ready"/>
      <property name="outputActions" value="p1 = a; p2 = b"/>
      <property name="setActions" value="taken = taken + 1"/>
    </relation>
    <link port="waitAgain.outgoingPort" relation="finish"/>
    <link port="done.incomingPort" relation="finish"/>
    <relation name="rest" class="ptolemy.domains.modal.kernel.Transition">
      <property name="guardExpression" value="true"/>
      <property name="outputActions" value="p1 = a; p2 = b"/>
    </relation>
    <link port="done.outgoingPort" relation="rest"/>
    <link port="done.incomingPort" relation="rest"/>
  </entity>
  <relation name="isReady" class="ptolemy.actor.TypedIORelation"/>
  <link port="ready" relation="isReady"/>
  <link port="Optimiser.ready" relation="isReady"/>
  <relation name="first" class="ptolemy.actor.TypedIORelation"/>
  <link port="Optimiser.p1" relation="first"/>
  <link port="Box.p1" relation="first"/>
  <relation name="second" class="ptolemy.actor.TypedIORelation"/>
  <link port="Optimiser.p2" relation="second"/>
  <link port="Box.p2" relation="second"/>
  <relation name="value" class="ptolemy.actor.TypedIORelation"/>
  <link port="Box.value" relation="value"/>
  <link port="Optimiser.value" relation="value"/>
</entity>
