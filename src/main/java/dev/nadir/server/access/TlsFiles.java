package dev.nadir.server.access;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.net.PemKeyCertOptions;
import io.vertx.core.net.impl.KeyStoreHelper;
import java.io.ByteArrayInputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;

/** The user's certificate and its private key, read from PEM files. Immutable. */
public final class TlsFiles {
  private static final int MAX_BYTES = 1 << 20;

  /** The tag of a host's name among a certificate's alternative names. */
  private static final int DNS_NAME = 2;

  private final PemKeyCertOptions pems;
  private final List<String> hostNames;

  /** Reads both files, and refuses two that do not belong together. */
  public TlsFiles(Path certificateFile, Path keyFile) {
    byte[] chain = InputFile.bytes(certificateFile, MAX_BYTES);
    pems =
        new PemKeyCertOptions()
            .setCertValue(Buffer.buffer(chain))
            .setKeyValue(Buffer.buffer(InputFile.bytes(keyFile, MAX_BYTES)));
    X509Certificate certificate;
    try {
      // One file may hold the key too, in front of the certificate.
      int start =
          Math.max(
              0, new String(chain, StandardCharsets.ISO_8859_1).indexOf("-----BEGIN CERTIFICATE"));
      certificate =
          (X509Certificate)
              CertificateFactory.getInstance("X.509")
                  .generateCertificate(
                      new ByteArrayInputStream(chain, start, chain.length - start));
      hostNames =
          Stream.ofNullable(certificate.getSubjectAlternativeNames())
              .flatMap(Collection::stream)
              .filter(name -> name.get(0).equals(DNS_NAME))
              .map(name -> String.valueOf(name.get(1)))
              .toList();
    } catch (CertificateException e) {
      throw new BadInputException(certificateFile, "is not a certificate in PEM form", e);
    }
    requireKeyOf(certificate, certificateFile, keyFile);
  }

  /** Signs some bytes with the key, and checks them with the certificate. */
  private void requireKeyOf(X509Certificate certificate, Path certificateFile, Path keyFile) {
    boolean belongTogether;
    try {
      KeyStore store = pems.loadKeyStore(/* vertx= */ null);
      PrivateKey key =
          (PrivateKey)
              store.getKey(
                  store.aliases().nextElement(), KeyStoreHelper.DUMMY_PASSWORD.toCharArray());
      Signature signature =
          Signature.getInstance(
              key.getAlgorithm().equals("RSA") ? "SHA256withRSA" : "SHA256withECDSA");
      signature.initSign(key);
      byte[] signed = signature.sign();
      signature.initVerify(certificate.getPublicKey());
      belongTogether = signature.verify(signed);
    } catch (Exception e) {
      throw new BadInputException(
          keyFile,
          "is not the RSA or EC key of " + certificateFile + " in PEM form, with no passphrase",
          e);
    }
    if (!belongTogether) {
      throw new BadInputException(keyFile, "is not the key of " + certificateFile);
    }
  }

  /** The names that the certificate is for. One may begin with "*.". */
  List<String> hostNames() {
    return hostNames;
  }

  /** Makes a server use them. */
  public void applyTo(HttpServerOptions server) {
    server.setKeyCertOptions(pems.copy());
  }
}
