version: 1
base_frame: chassis
devices:
  front:
    type: ins
    namespace: car/ins
    mount: {x: 1, y: 2, z: 3, roll: 0.1, pitch: 0.2, yaw_deg: 90}
    parameters: &shared {sender: 127.0.0.2, imu_rate: 50}
  rear:
    type: ins
    mount: {parent: front, roll_deg: 180, pitch_deg: 0}
    parameters: {<<: *shared, sender: 127.0.0.3, publish_tf: true}
  range:
    parameters: {frame_id: bumper}
  mast:
    type: pedestal
    source: tcp://127.0.0.1:4001
    mount: {parent: chassis}
  high:
    type: radar
    source: tcp://127.0.0.1:6317
    mount: {parent: mast, z: 0.3}
  low:
    type: radar
    source: tcp://127.0.0.1:6318
    motion_from: front
