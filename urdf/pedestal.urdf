<?xml version="1.0"?>
<!-- The joints that pedestal_node publishes, under its default names. All three frames have their
     origin where the axes cross. The shapes and the limits are placeholders for your own. -->
<robot name="pedestal">
  <material name="pedestal_grey"><color rgba="0.6 0.6 0.6 1"/></material>
  <material name="pedestal_white"><color rgba="0.95 0.95 0.95 1"/></material>

  <link name="pedestal_link">
    <visual>
      <origin xyz="0 0 -0.35"/>
      <geometry><cylinder radius="0.15" length="0.4"/></geometry>
      <material name="pedestal_grey"/>
    </visual>
  </link>

  <!-- Anticlockwise seen from above: minus the RCP8's azimuth. -->
  <joint name="pedestal_azimuth_joint" type="continuous">
    <parent link="pedestal_link"/>
    <child link="pedestal_azimuth_link"/>
    <axis xyz="0 0 1"/>
  </joint>

  <link name="pedestal_azimuth_link">
    <visual>
      <origin xyz="0 0 -0.05"/>
      <geometry><box size="0.15 0.3 0.2"/></geometry>
      <material name="pedestal_grey"/>
    </visual>
  </link>

  <!-- Nose down: minus the RCP8's elevation. -->
  <joint name="pedestal_elevation_joint" type="revolute">
    <parent link="pedestal_azimuth_link"/>
    <child link="pedestal_head_link"/>
    <axis xyz="0 1 0"/>
    <limit lower="-3.1416" upper="1.5708" effort="0" velocity="3.1416"/>
  </joint>

  <link name="pedestal_head_link">
    <visual>
      <origin xyz="0.2 0 0" rpy="0 1.5708 0"/>
      <geometry><cylinder radius="0.3" length="0.05"/></geometry>
      <material name="pedestal_white"/>
    </visual>
  </link>
</robot>
