"""Names for the numbers that a unit sends. Newer firmware may send numbers not listed here."""

from enum import IntEnum


class Format(IntEnum):
    NCOM = 0
    MCOM = 1


class NavigationStatus(IntEnum):
    INVALID = 0
    RAW_IMU = 1
    INITIALISING = 2
    LOCKING = 3
    LOCKED = 4
    UNLOCKED = 5
    FIRMWARE_EXPIRED = 6
    FIRMWARE_BLOCKED = 7
    STATUS_ONLY = 10
    INTERNAL = 11
    TRIGGER_INITIALISING = 20
    TRIGGER_LOCKING = 21
    TRIGGER_LOCKED = 22


class TriggerSource(IntEnum):
    """Each value is the number of the source's status channel."""

    FALLING = 24
    RISING = 43
    OUTPUT = 65
    FALLING_2 = 79
    RISING_2 = 80
    OUTPUT_2 = 81


class GnssMode(IntEnum):
    """Position, velocity and orientation modes. PP is post-processed."""

    NONE = 0
    SEARCH = 1
    DOPPLER = 2
    SPS = 3
    DIFFERENTIAL = 4
    RTK_FLOAT = 5
    RTK_INTEGER = 6
    WAAS = 7
    OMNISTAR = 8
    OMNISTAR_HP = 9
    NO_DATA = 10
    BLANKED = 11
    DOPPLER_PP = 12
    SPS_PP = 13
    DIFFERENTIAL_PP = 14
    RTK_FLOAT_PP = 15
    RTK_INTEGER_PP = 16
    OMNISTAR_XP = 17
    CDGPS = 18
    NOT_RECOGNISED = 19
    GX_DOPPLER = 20
    GX_SPS = 21
    GX_DIFFERENTIAL = 22
    GX_FLOAT = 23
    GX_INTEGER = 24
    IX_DOPPLER = 25
    IX_SPS = 26
    IX_DIFFERENTIAL = 27
    IX_FLOAT = 28
    IX_INTEGER = 29
    PPP_CONVERGING = 30
    PPP = 31
    GX_SBAS = 32
    IX_SBAS = 33
    GENERIC_AIDING = 34
    SEGMENT = 35
    UNKNOWN = 36


class Processing(IntEnum):
    INVALID = 0
    REAL_TIME = 1
    SIMULATED = 2
    FORWARD = 3
    BACKWARD = 4
    COMBINED = 5
    UNKNOWN = 6


class PtpStatus(IntEnum):
    INVALID = 0
    INITIALISING = 1
    FAULTY = 2
    DISABLED = 3
    LISTENING = 4
    PRE_MASTER = 5
    MASTER = 6
    PASSIVE = 7
    UNCALIBRATED = 8
    SLAVE = 9
    LOCKED = 10
    CONFIG_ERROR = 11
    CRITICAL_ERROR = 12
    UNKNOWN = 13


class HeadingQuality(IntEnum):
    NONE = 0
    POOR = 1
    RTK_FLOAT = 2
    RTK_INTEGER = 3
    IX_INTEGER = 4


class SearchType(IntEnum):
    IDLE = 0
    L1 = 1
    L2 = 2
    L1_L2 = 3


class SearchStatus(IntEnum):
    OK = 0
    NO_SPARE_CPU = 1
    NO_SEED = 2
    NO_MASTER = 3
    NO_SLAVE_1 = 4
    NO_SLAVE_2 = 5
    NO_SLAVE_3 = 6
    BAD_LENGTH = 7
    NO_MATCHING_AMBIGUITIES = 8
    TOO_MANY_AMBIGUITIES = 9
    LOST_MASTER = 10
    LOST_SLAVE_1 = 11
    LOST_SLAVE_2 = 12
    LOST_SLAVE_3 = 13
    POOR_CONSTELLATION = 14
    COVARIANCE_ERROR = 15
    AMBIGUOUS = 16
    LOST_LOCK = 17
    DISABLED = 18


class SearchOption(IntEnum):
    NEVER = 0
    RELOCK_ONLY = 1
    AFTER_INITIALISATION = 2
    ALWAYS = 3


class Vibration(IntEnum):
    NORMAL = 0
    HIGH = 1
    VERY_HIGH = 2


class SkyView(IntEnum):
    SOME_OBSTRUCTIONS = 0
    OPEN = 1
    FREQUENT_OBSTRUCTIONS = 2


class OutputFormat(IntEnum):
    NCOM = 0
    ABD_ROBOT = 2
    NMEA = 5
    MCOM = 7


class HeaveCoupling(IntEnum):
    AC = 0
    DC = 1
    DISABLED = 2


class SerialRate(IntEnum):
    """The manual's entry for code 30 is garbled: it may be 1,000,000 baud."""

    DISABLED = 0
    BAUD_300 = 1
    BAUD_600 = 2
    BAUD_1200 = 3
    BAUD_2400 = 4
    BAUD_4800 = 5
    BAUD_9600 = 6
    BAUD_19200 = 7
    BAUD_38400 = 8
    BAUD_57600 = 9
    BAUD_76800 = 10
    BAUD_115200 = 11
    BAUD_230400 = 12
    BAUD_460800 = 13
    BAUD_921600 = 14
    BAUD_14400 = 15
    BAUD_28800 = 16
    BAUD_153600 = 17
    BAUD_307200 = 18
    BAUD_614400 = 19
    BAUD_128000 = 20
    BAUD_256000 = 21
    BAUD_512000 = 22
    BAUD_250000 = 23
    BAUD_300000 = 24
    BAUD_500000 = 25
    BAUD_1500000 = 26
    BAUD_2000000 = 27
    BAUD_2500000 = 28
    BAUD_750000 = 29
    BAUD_10000000 = 30
    BAUD_3000000 = 31
    BAUD_1843200 = 32
    BAUD_3686400 = 33


class CanRate(IntEnum):
    DISABLED = 0
    BAUD_100000 = 1
    BAUD_125000 = 2
    BAUD_200000 = 3
    BAUD_250000 = 4
    BAUD_500000 = 5
    BAUD_1000000 = 6


class Datum(IntEnum):
    WGS84 = 0
    ITRF2008 = 1
    ETRF2000 = 2
    NAD83 = 3


class Ellipsoid(IntEnum):
    WGS84 = 0
    GRS80 = 1


class EarthFrame(IntEnum):
    ITRF2008 = 0
    ETRF2000 = 1
    NAD83 = 2


class AntennaStatus(IntEnum):
    OK = 0
    OPEN = 1
    SHORT = 2


class AntennaPower(IntEnum):
    ON = 0
    OFF = 1
    UNKNOWN = 2


class CpuType(IntEnum):
    TP400B = 0
    TP500 = 1
    TP600 = 2
    NONE = 3
    OMAP3503 = 4


class ReceiverType(IntEnum):
    NOVATEL_BEELINE = 0
    NOVATEL_OEM4 = 1
    NONE = 2
    NOVATEL_OEMV = 3
    UBLOX_LEA4 = 4
    GENERIC = 5
    TRIMBLE_5700 = 6
    TRIMBLE_AGGPS_132 = 7
    TOPCON_GB500 = 8
    NAVCOM_SAPPHIRE = 9
    UBLOX_LEA6 = 10
    TRIMBLE_BD920 = 11
    LEICA_GX1200 = 12
    TOPCON_B110 = 13
    NOVATEL_OEM6 = 14


class ReceiverFormat(IntEnum):
    NOVATEL_OEM2 = 0
    NOVATEL_OEM4 = 1
    UBX = 2
    NMEA = 3
    GSOF = 4
    TSIP = 5
    GRIL = 6
    DEBUG = 7
    NCT = 8
    OWI = 9


class RamStatus(IntEnum):
    NOT_FITTED = 0
    FAILED_TO_INITIALISE = 1
    DEAD = 2
    DOWN = 3
    OVERLOADED = 4
    SPORADIC = 5
    SLOW = 6
    ACCEPTABLE = 7
    OK = 8
    GOOD = 9
    EXCELLENT = 10


class UpdateRate(IntEnum):
    DISABLED = 0
    HZ_1 = 1
    HZ_2 = 2
    HZ_4 = 3
    HZ_5 = 4
    HZ_10 = 5
    HZ_20 = 6


class ProductType(IntEnum):
    DEFAULT = 0
    SURVEY = 1
    OEM = 2


class NtripStatus(IntEnum):
    INVALID = 0
    READY = 1
    RESOLVING = 2
    GETTING_SOURCE_TABLE = 3
    PARSING_SOURCE_TABLE = 4
    AUTHENTICATING = 5
    RUNNING = 6
    CLOSING = 7
    CLOSING_TO_RETRY = 8
    RECONFIGURING = 9
    DISABLED = 10
    ERROR = 11
    BAD_AUTHENTICATION = 12
    CONNECTION_FAILED = 13
    BAD_MOUNT_POINT = 14
    UNRESOLVED_ADDRESS = 15
    BAD_ADDRESS = 16
    BAD_PORT = 17


class WifiConnection(IntEnum):
    INVALID = 0
    DISCONNECTED = 1
    ESTABLISHED = 2
    UNSUPPORTED = 3


class WifiAccessPoint(IntEnum):
    INVALID = 0
    DISABLED = 1
    ENABLED = 2
    UNSUPPORTED = 3


class WifiRegion(IntEnum):
    INVALID = 0
    EU = 1
    USA = 2
    CHINA = 3
    AUSTRALIA = 4
    JAPAN = 5


class CorrectionFormat(IntEnum):
    NONE = 0
    RTCM = 1
    RTCA = 2
    CMR = 3
    RTCA2 = 4
    RTCM_V2 = 5
    RTCM_V3 = 6
    CMR_PLUS = 7
    RTCM_V3_2 = 8


class CorrectionType(IntEnum):
    NONE = 0
    THROUGH_PRIMARY = 1
    THROUGH_SECONDARY = 2
    THROUGH_EXTERNAL = 3
    RD = 4
    LOG = 5
    RINEX = 6


class FilterType(IntEnum):
    OFF = 0
    BUTTERWORTH = 1


class PtpEpoch(IntEnum):
    GPS = 0
    UNIX = 1
    PTP = 2
    UTC = 3
    CUSTOM = 4


class PpsStatus(IntEnum):
    INVALID = 0
    COARSE = 1
    FINE = 2


class ClockSource(IntEnum):
    INTERNAL = 0
    PRIMARY_GNSS = 1
    PTP = 2
    EXTERNAL_GNSS = 3
    USER_COMMAND = 4
    AIDING_STREAM = 5
