<?xml version="1.0" encoding="UTF-8"?>
<testsuites>
  <testsuite name="{{ name }}" tests="{{ cases.len() }}" failures="{{ self.count("failure") }}" errors="{{ self.count("error") }}" skipped="{{ self.count("skipped") }}" time="{{ "{:.3}"|format(self.seconds()) }}">
{%- for case in cases %}
    <testcase name="{{ case.name }}" classname="{{ name }}.{{ case.kind }}" time="{{ "{:.3}"|format(case.seconds) }}">
{%- if let Some(mark) = case.mark %}
      <{{ mark }} message="{{ case.message }}">{{ case.details }}</{{ mark }}>
{%- else %}
      <system-out>{{ case.message }}
{{ case.details }}</system-out>
{%- endif %}
    </testcase>
{%- endfor %}
    <system-out>{{ caveats }}</system-out>
  </testsuite>
</testsuites>

