package dev.nadir.stream.telemetry;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.nadir.geo.Attitude;
import dev.nadir.geo.Footprint;
import dev.nadir.geo.Lens;
import dev.nadir.geo.LonLat;
import dev.nadir.geo.Pose;
import dev.nadir.json.Json;
import dev.nadir.message.Note;
import dev.nadir.stream.PoseFields;
import dev.nadir.testing.Fuzz;
import dev.nadir.testing.Needs;
import dev.nadir.testing.PlainJson;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TelemetryTest {
  @TempDir Path dir;
  private final List<Note> warnings = new ArrayList<>();

  @SuppressWarnings("unchecked")
  private static Map<String, Object> logFields(Pose pose) {
    return (Map<String, Object>) PlainJson.parse(Json.write(PoseFields.from(pose))).orElseThrow();
  }

  /** The layouts are DJI's, and the values are made up. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "[latitude: 47.25] [longitude: 8.5] [rel_alt: 30.100 abs_alt: 470.2]"
            + " </font>|47.25|8.5|30.1",
        "[latitude : -33.5] [longtitude : -70.75] [altitude: 600.5]|-33.5|-70.75|",
        "[latitude : 0.785398163] [longtitude : -1.570796327]|45|-90|",
        "[latitude: 0.5] [longitude: 1.5]|0.5|1.5|",
        "HOME(10.1,50.1) 2019.03.04 09:08:07\\nGPS(10.2,50.2,17) BAROMETER:12.5|50.2|10.2|12.5",
        "HOME(10.1,50.1) 2016.3.4 9:08:07\\nGPS(10.2,50.2,17) Hb:7.5 Hs:7.1|50.2|10.2|7.5",
        "2023.01.02 03:04:05\\nGPS(50.2,10.2,0.0M) BAROMETER:44.0M|50.2|10.2|44",
        "GPS(35.5,139.5,70.100) BAROMETER(61.5)|35.5|139.5|61.5",
        "F/2.8, SS 99.1, ISO 100, Af Rect(X:0, Y:0, W:0, H:99), GPS (-120.5, 45.5, 19), D 9.1m, H"
            + " 20.50m, H.S 3.0m/s|45.5|-120.5|20.5",
        "F/5.6, RTK (6.5, 46.5, 22), HOME (6.4, 46.4, 400.1m), D 30ft, H 100.0ft|46.5|6.5|30.48",
        "[latitude: 47.25]\\n\\n0\\n[longitude: 8.5] [rel_alt: -1.5]|47.25|8.5|-1.5",
        "GPS (n/a, n/a, 0), HOME (6.4, 46.4, 400.1m), H 2.0m|||2",
        "[latitude: 0.000000] [longitude: 0.000000]|||",
        "[latitude: 147.25] [longitude: 8.5]|||"
      })
  void readsEachKindOfDjiCue(String text, Double latitude, Double longitude, Double heightM) {
    Map<String, Object> fields = logFields(new DjiCue(text.replace("\\n", "\n")).pose());
    assertThat(fields.get("relativeAltitudeM")).isEqualTo(heightM);
    if (latitude == null) {
      assertThat(fields).doesNotContainKeys("latitude", "longitude");
    } else {
      assertThat(new double[] {(Double) fields.get("latitude"), (Double) fields.get("longitude")})
          .containsExactly(new double[] {latitude, longitude}, within(1e-6));
    }
  }

  @Test
  void readsAnglesAndBothUnitsOfFocalLength() {
    Pose pose =
        new DjiCue(
                "[focal_len : 240] [dzoom_ratio: 10000, delta:0] [Drone: Yaw:-100.0, Pitch:1.0]"
                    + " [gb_yaw: 30.0 gb_pitch: -90.0 gb_roll: 180.0]")
            .pose();
    assertThat(logFields(pose))
        .containsEntry("headingDeg", 260.0)
        .containsEntry("cameraHeadingDeg", 210.0);
    assertThat(pose.lens())
        .isEqualTo(new Lens.FocalLength35mm(24))
        .isEqualTo(new DjiCue("[focal_len: 24.00]").pose().lens());
    assertThat(new DjiCue("[focal_len: 24.00] [dzoom_ratio: 2.00]").pose().lens()).isNull();
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16", "ISO-8859-1"})
  void aLogHasNoPoseForTimesThatItDoesNotCover(String charset) throws IOException {
    Path file =
        Files.write(
            dir.resolve("a.srt"),
            "1\r\n00:00:01,000 --> 00:00:02,000\r\nGPS (8.1, 47.1, 9), G.PRY (-80°, 0°, 5°)\r\n\r\n2\r\n00:00:02,000 --> 00:00:03,000\r\nGPS (n/a)\r\n\r\n3\r\n00:00:03,000 --> 00:00:04,000\r\nGPS_(8.3,_47.3, 9)"
                .replace('_', '\u00a0')
                .getBytes(charset));
    DjiLog log = DjiLog.read(file);
    assertThat(
            DoubleStream.of(0, 1.9, 2.5, 3, 4.6)
                .mapToObj(time -> logFields(log.atVideoTime(time)).get("latitude")))
        .containsExactly(47.1, 47.1, null, 47.3, null);
    assertThat(logFields(log.atVideoTime(1))).containsEntry("cameraHeadingDeg", 5.0);
  }

  @Test
  void aLogWithoutCueTimesCountsFromItsFirstDate() throws IOException {
    Path file =
        Files.writeString(
            dir.resolve("a.srt"),
            "1\n"
                + "2020.01.02 03:04:05,100,200\n"
                + "[latitude : 40.1] [longtitude : 9.1]\n\n"
                + "2\n"
                + "2020.01.02 03:04:06,100,200\n"
                + "[latitude : 40.2] [longtitude : 9.2]\n");
    assertThat(logFields(DjiLog.read(file).atVideoTime(1.2)))
        .containsEntry("latitude", 40.2)
        .containsEntry("capturedAt", "2020-01-02T03:04:06.1");
    Files.writeString(file, "1\n00:00:00,000 --> 00:00:01,000\n[latitude: 4.5] [longitude: 6.5]");
    Fuzz.run(file, () -> logFields(DjiLog.read(file).atVideoTime(0)));
  }

  private static byte[] set(long timeS, String items) {
    byte[] body =
        HexFormat.of()
            .parseHex(
                "0208"
                    + HexFormat.of().toHexDigits(timeS * 1_000_000)
                    + items.replace(" ", "")
                    + "0102");
    ByteBuffer set =
        ByteBuffer.allocate(19 + body.length)
            .put(HexFormat.of().parseHex("060e2b34020b01010e01030101000000"))
            .put((byte) (body.length + 2))
            .put(body);
    int sum = 0;
    for (int i = 0; i < set.position(); i++) {
      sum += (set.get(i) & 0xff) << (8 * ((i + 1) % 2));
    }
    return set.putShort((short) sum).array();
  }

  /**
   * The expected values are the worked examples of ST 0601, which the packet is made of. Its
   * checksum is wrong.
   */
  @Test
  void readsTheStandardsExamplePacket() throws IOException {
    Map<String, Object> fields =
        logFields(
            new KlvReader(warnings::add)
                .read(Files.readAllBytes(Needs.shared("telemetry/klv_misb0601_packet.bin")))
                .get(0)
                .pose());
    assertThat((Double) fields.get("latitude")).isCloseTo(60.176822966978335, within(1e-12));
    assertThat((Double) fields.get("longitude")).isCloseTo(128.42675904204452, within(1e-12));
    assertThat(fields).containsEntry("altitudeM", 14190.719).containsEntry("headingDeg", 159.974);
    assertThat(warnings).singleElement().asString().contains("checksums");
  }

  @Test
  void dropsADamagedSetJoinsASplitOneAndForgetsAnOldPlace() {
    KlvReader reader = new KlvReader(warnings::add);
    byte[] set = set(100, "0502 4000 0d04 40000000 0e04 c0000000");
    assertThat(reader.read(Arrays.copyOf(set, 25))).isEmpty();
    assertThat(
            reader
                .read(Arrays.copyOfRange(set, 25, set.length))
                .get(0)
                .pose()
                .position()
                .latitude())
        .isCloseTo(45, within(1e-6));
    set[34] ^= 1;
    assertThat(reader.read(set)).isEmpty();
    assertThat(logFields(reader.read(set(101, "")).get(0).pose()))
        .containsKeys("latitude", "headingDeg");
    assertThat(logFields(reader.read(set(129, "0502 4000")).get(0).pose())).containsKey("latitude");
    assertThat(logFields(reader.read(set(131, "")).get(0).pose()))
        .containsKey("headingDeg")
        .doesNotContainKey("latitude");
    assertThat(reader.read(set(132, "0d04 80000000 0e04 c0000000")).get(0).pose().position())
        .isNull();
    assertThat(warnings).isEmpty();
  }

  /**
   * Heading east and banked 20 degrees right, with the sensor fixed straight down: it looks to the
   * left, which is north.
   */
  @Test
  void worksOutAFootprintFromTheAircraftsAndTheSensorsAngles() {
    Pose pose =
        new KlvReader(warnings::add)
            .read(
                set(
                    1,
                    "0502 4000 0602 0000 0702 3333 0d04 00000001 0e04 10000000 0f02 2000 1902 1000"
                        + " 1002 0010 1102 0010 1204 00000000 1304 c0000000 1404 00000000"))
            .get(0)
            .pose();
    List<Double> corner = pose.footprint(100, 100, null).orElseThrow().ring().get(0);
    assertThat(corner.get(1) * 110_574)
        .isCloseTo(4096 * 19900 / 65535.0 * Math.tan(Math.toRadians(20)), within(1.0));
    assertThat(corner.get(0)).isCloseTo(22.5, within(1e-5));
  }

  @Test
  void readsExtendedHeightsLeapSecondsAndEverySetOfAPacket() {
    byte[] first = set(100, "0d04 40000000 0e04 c0000000 6803 2f921e 7103 05f500 8108 01 1e");
    byte[] second = set(101, "0d04 20000000");
    KlvTrack track = new KlvTrack(warnings::add);
    track.add(
        ByteBuffer.allocate(first.length + second.length).put(first).put(second).array(),
        new KlvTrack.PacketPosition(7, 0, 7));
    Pose pose = track.poseAt(new FrameTime(0, 0, 7, 7, 1));
    assertThat(pose.altitudeM()).isCloseTo(23_456.24, within(0.01));
    assertThat(pose.relativeAltitudeM()).isEqualTo(2150);
    assertThat(pose.capturedAt()).isEqualTo("1970-01-01T00:01:10Z");
    assertThat(pose.position().latitude()).isCloseTo(45, within(1e-6));
    assertThat(track.poseAt(new FrameTime(0, 1, 8, 7, 1)).position().latitude())
        .isCloseTo(22.5, within(1e-6));
  }

  @Test
  void noDamageToKlvThrows() {
    Random random = new Random(1);
    KlvReader reader = new KlvReader(warnings::add);
    int read = 0;
    for (int round = 0; round < 20_000; round++) {
      byte[] set = set(round, "0502 4000 0d04 40000000 0e04 c0000000");
      set[random.nextInt(set.length)] = (byte) random.nextInt();
      read +=
          reader
              .read(
                  Arrays.copyOf(
                      set, random.nextBoolean() ? set.length : random.nextInt(set.length)))
              .size();
    }
    assertThat(read).isBetween(1, 2000);
  }

  @Test
  void theHorizonAndTheGroundGiveNoFootprint() {
    LonLat place = new LonLat(179.9999, 10);
    double[] lens = {0.6, 0.4};
    assertThat(Footprint.fromCamera(place, 80, Attitude.fromYawPitchRoll(0, -24, 0), lens))
        .isEmpty();
    assertThat(Footprint.fromCamera(place, 0, Attitude.fromYawPitchRoll(0, -90, 0), lens))
        .isEmpty();
    assertThat(
            Footprint.fromCamera(place, 80, Attitude.fromYawPitchRoll(0, -90, 0), lens)
                .orElseThrow()
                .ring())
        .allSatisfy(corner -> assertThat(corner.get(0)).isCloseTo(180, within(0.001)));
  }
}
