<?xml version="1.0" encoding="UTF-8"?>
<!-- large_segment.xml, and a setting for topics of hundreds of messages a second. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>large_segment</transport_id>
      <type>SHM</type>
      <segment_size>8388608</segment_size>
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="oxts_drivers" is_default_profile="true">
    <rtps>
      <!-- No UDP transport here: it would override a restriction to localhost. -->
      <userTransports>
        <transport_id>large_segment</transport_id>
      </userTransports>
    </rtps>
  </participant>
  <data_writer profile_name="rapid_topics" is_default_profile="true">
    <times>
      <!-- At 0, every message wakes the event thread. Longer can lose messages: see docs/dds.md. -->
      <nackSupressionDuration>
        <sec>0</sec>
        <nanosec>20000000</nanosec>
      </nackSupressionDuration>
    </times>
  </data_writer>
</profiles>
