<?xml version="1.0" encoding="UTF-8"?>
<!-- Socket buffers that hold a whole radar image, for a subscriber on another computer.
     Name this file in FASTRTPS_DEFAULT_PROFILES_FILE on both. See docs/dds.md. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <participant profile_name="radar_images" is_default_profile="true">
    <rtps>
      <sendSocketBufferSize>4194304</sendSocketBufferSize>
      <listenSocketBufferSize>4194304</listenSocketBufferSize>
    </rtps>
  </participant>
</profiles>
