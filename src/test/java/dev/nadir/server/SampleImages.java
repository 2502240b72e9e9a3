package dev.nadir.server;

import dev.nadir.testing.GdalTools;
import dev.nadir.testing.Images;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;

/** Makes the georeferenced images that the server's tests send. */
final class SampleImages {
  private static final short JPEG_APP1_MARKER = (short) 0xffe1;

  private SampleImages() {}

  /** A GeoTIFF of 480 x 400 pixels of 10 cm, in UTM. */
  static Path orthophoto(Path file) {
    Path pixels = Images.write(Path.of(file + ".png"), 480, 400, Images.patches(3, 80));
    return GdalTools.translate(
        pixels, file, "-co COMPRESS=LZW -a_srs EPSG:32633 -a_ullr 500000 5000040 500048 5000000");
  }

  /** The same ground in three upright bands: red, green, and from column 320 this colour. */
  static Path bands(Path file, int lastColor) {
    Path pixels =
        Images.write(
            file.resolveSibling("." + file.getFileName() + ".png"),
            480,
            400,
            (x, y) -> x < 160 ? 0xc02010 : x < 320 ? 0x20c010 : lastColor);
    return GdalTools.translate(
        pixels, file, "-a_srs EPSG:32633 -a_ullr 500000 5000040 500048 5000000");
  }

  /** A JPEG with a DJI drone's tags, taken straight down from 60 m and then saved by an editor. */
  static Path editedDronePhoto(Path file) throws IOException {
    byte[] jpeg = Files.readAllBytes(Images.write(file, 400, 300, Images.patches(4, 50)));
    byte[] xmp =
        ("http://ns.adobe.com/xap/1.0/\0"
                + """
                <x:xmpmeta xmlns:x="adobe:ns:meta/">
                <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
                <rdf:Description rdf:about="" xmlns:xmp="http://ns.adobe.com/xap/1.0/"
                  xmlns:drone-dji="http://www.dji.com/drone-dji/1.0/"
                  xmp:CreatorTool="GIMP 2.10"
                  drone-dji:GpsLatitude="45.1" drone-dji:GpsLongitude="15.2"
                  drone-dji:RelativeAltitude="+60.0" drone-dji:GimbalYawDegree="+30.0"
                  drone-dji:GimbalPitchDegree="-90.0" drone-dji:GimbalRollDegree="+0.0"
                  drone-dji:CalibratedFocalLength="300"
                  drone-dji:CalibratedOpticalCenterX="200" drone-dji:CalibratedOpticalCenterY="150"/>
                </rdf:RDF></x:xmpmeta>
                """)
            .getBytes(StandardCharsets.UTF_8);
    // The tags go in a segment of their own, after the two bytes that start a JPEG.
    ByteBuffer tagged = ByteBuffer.allocate(jpeg.length + 4 + xmp.length);
    tagged.put(jpeg, 0, 2).putShort(JPEG_APP1_MARKER).putShort((short) (2 + xmp.length)).put(xmp);
    return Files.write(file, tagged.put(jpeg, 2, jpeg.length - 2).array());
  }
}
