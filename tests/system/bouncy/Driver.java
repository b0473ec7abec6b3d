import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.InputStreamReader;
import java.lang.management.ManagementFactory;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.PrivateKey;
import java.security.Security;
import java.security.cert.CertPathBuilder;
import java.security.cert.CertStore;
import java.security.cert.CertificateFactory;
import java.security.cert.CollectionCertStoreParameters;
import java.security.cert.PKIXBuilderParameters;
import java.security.cert.TrustAnchor;
import java.security.cert.X509CertSelector;
import java.security.cert.X509Certificate;
import java.security.spec.MGF1ParameterSpec;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import javax.crypto.spec.OAEPParameterSpec;
import javax.crypto.spec.PSource;
import javax.mail.Session;
import javax.mail.internet.MimeBodyPart;
import javax.mail.internet.MimeMessage;
import javax.mail.internet.MimeMultipart;
import javax.mail.util.ByteArrayDataSource;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.pkcs.PKCSObjectIdentifiers;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.asn1.x509.AlgorithmIdentifier;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.cert.jcajce.JcaCertStore;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.cert.jcajce.JcaX509ExtensionUtils;
import org.bouncycastle.cms.CMSAlgorithm;
import org.bouncycastle.cms.CMSAuthEnvelopedDataGenerator;
import org.bouncycastle.cms.CMSProcessableByteArray;
import org.bouncycastle.cms.RecipientInfoGenerator;
import org.bouncycastle.cms.SignerInformation;
import org.bouncycastle.cms.jcajce.JcaSimpleSignerInfoGeneratorBuilder;
import org.bouncycastle.cms.jcajce.JcaSimpleSignerInfoVerifierBuilder;
import org.bouncycastle.cms.jcajce.JceCMSContentEncryptorBuilder;
import org.bouncycastle.cms.jcajce.JceKeyTransEnvelopedRecipient;
import org.bouncycastle.cms.jcajce.JceKeyTransRecipientId;
import org.bouncycastle.cms.jcajce.JceKeyTransRecipientInfoGenerator;
import org.bouncycastle.jce.provider.BouncyCastleProvider;
import org.bouncycastle.mail.smime.SMIMEEnveloped;
import org.bouncycastle.mail.smime.SMIMEEnvelopedGenerator;
import org.bouncycastle.mail.smime.SMIMESigned;
import org.bouncycastle.mail.smime.SMIMESignedGenerator;
import org.bouncycastle.operator.OutputAEADEncryptor;
import org.bouncycastle.operator.OutputEncryptor;
import org.bouncycastle.operator.jcajce.JcaAlgorithmParametersConverter;

/**
 * Seals and opens with Bouncy Castle. Each line of input is a request of tab-separated
 * name=value pairs, and is answered by a line: "ok" or the exception.
 */
final class Driver {
  private final Map<String, String> options = new HashMap<>();
  private final Map<String, List<X509Certificate>> parsed = new HashMap<>();
  private PrivateKey key;

  private Driver(String request) {
    for (String pair : request.split("\t")) {
      String[] nameAndValue = pair.split("=", 2);
      options.put(nameAndValue[0], nameAndValue[1]);
    }
  }

  public static void main(String[] arguments) throws Exception {
    Security.addProvider(new BouncyCastleProvider());
    var requests = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line = requests.readLine(); line != null; line = requests.readLine()) {
      try {
        new Driver(line).run();
        System.out.println("ok");
      } catch (Exception failure) {
        System.out.println((failure + " / " + failure.getCause()).replace('\n', ' '));
      }
    }
  }

  private void run() throws Exception {
    byte[] input = file("input");
    byte[] result;
    if (is("command", "time")) {
      millisecondsFor(input, Long.parseLong(options.get("seconds")));
      result = Double.toString(millisecondsFor(input, 5)).getBytes(StandardCharsets.UTF_8);
    } else {
      result = is("command", "seal") ? encrypt(sign(input)) : open(input);
    }
    Files.write(Path.of(options.get("output")), result);
  }

  private double millisecondsFor(byte[] message, long seconds) throws Exception {
    var threads = ManagementFactory.getThreadMXBean();
    long started = threads.getCurrentThreadCpuTime();
    int runs = 0;
    for (long end = System.nanoTime() + seconds * 1_000_000_000; System.nanoTime() < end; runs++) {
      open(encrypt(sign(message)));
    }
    return (threads.getCurrentThreadCpuTime() - started) / 1e6 / runs;
  }

  private boolean is(String name, String value) {
    return value.equals(options.get(name));
  }

  private byte[] file(String name) throws Exception {
    return Files.readAllBytes(Path.of(options.get(name)));
  }

  private List<X509Certificate> certificates(String name) throws Exception {
    List<X509Certificate> all = parsed.computeIfAbsent(name, unknown -> new ArrayList<>());
    if (all.isEmpty()) {
      CertificateFactory.getInstance("X.509")
          .generateCertificates(new ByteArrayInputStream(file(name)))
          .forEach(certificate -> all.add((X509Certificate) certificate));
    }
    return all;
  }

  private PrivateKey key() throws Exception {
    if (key == null) {
      key = BouncyCastleProvider.getPrivateKey(PrivateKeyInfo.getInstance(file("key")));
    }
    return key;
  }

  private static byte[] bytesOf(MimeBodyPart part) throws Exception {
    var bytes = new ByteArrayOutputStream();
    part.writeTo(bytes);
    return bytes.toByteArray();
  }

  private MimeBodyPart sign(byte[] input) throws Exception {
    List<X509Certificate> chain = certificates("chain");
    var generator = new SMIMESignedGenerator(
        is("micalg", "old")
            ? SMIMESignedGenerator.RFC3851_MICALGS
            : SMIMESignedGenerator.RFC5751_MICALGS);
    generator.addSignerInfoGenerator(new JcaSimpleSignerInfoGeneratorBuilder()
        .setProvider("BC")
        .build(options.getOrDefault("algorithm", "SHA256withRSA"), key(), chain.get(0)));
    generator.addCertificates(new JcaCertStore(chain));
    var content = new MimeBodyPart(new ByteArrayInputStream(input));
    if (is("signature", "opaque")) {
      return generator.generateEncapsulated(content);
    }
    MimeMultipart signed = generator.generate(content);
    var part = new MimeBodyPart();
    part.setContent(signed);
    part.setHeader("Content-Type", signed.getContentType());
    return part;
  }

  private AlgorithmIdentifier keyTransport(X509Certificate recipient) throws Exception {
    String hash = options.get("oaep");
    if (hash == null) {
      return new X509CertificateHolder(recipient.getEncoded())
          .getSubjectPublicKeyInfo()
          .getAlgorithm();
    }
    var parameters = new OAEPParameterSpec(
        hash, "MGF1", new MGF1ParameterSpec(hash), PSource.PSpecified.DEFAULT);
    return new JcaAlgorithmParametersConverter()
        .getAlgorithmIdentifier(PKCSObjectIdentifiers.id_RSAES_OAEP, parameters);
  }

  private RecipientInfoGenerator recipient() throws Exception {
    X509Certificate certificate = certificates("recipient").get(0);
    AlgorithmIdentifier transport = keyTransport(certificate);
    if (!is("naming", "keyid")) {
      return new JceKeyTransRecipientInfoGenerator(certificate, transport).setProvider("BC");
    }
    byte[] keyId = new JcaX509ExtensionUtils()
        .createSubjectKeyIdentifier(certificate.getPublicKey())
        .getKeyIdentifier();
    return new JceKeyTransRecipientInfoGenerator(keyId, transport, certificate.getPublicKey())
        .setProvider("BC");
  }

  private byte[] encrypt(MimeBodyPart signed) throws Exception {
    String name = options.getOrDefault("cipher", "AES256_CBC");
    var cipher = (ASN1ObjectIdentifier) CMSAlgorithm.class.getField(name).get(null);
    OutputEncryptor encryptor = new JceCMSContentEncryptorBuilder(cipher).setProvider("BC").build();
    if (is("envelope", "authenticated")) {
      var generator = new CMSAuthEnvelopedDataGenerator();
      generator.addRecipientInfoGenerator(recipient());
      var content = new CMSProcessableByteArray(bytesOf(signed));
      var part = new MimeBodyPart();
      part.setContent(
          generator.generate(content, (OutputAEADEncryptor) encryptor).getEncoded(),
          "application/octet-stream");
      part.setHeader("Content-Type", "application/pkcs7-mime; smime-type=authEnveloped-data");
      part.setHeader("Content-Transfer-Encoding", "base64");
      return bytesOf(part);
    }
    var generator = new SMIMEEnvelopedGenerator();
    generator.addRecipientInfoGenerator(recipient());
    return bytesOf(generator.generate(signed, encryptor));
  }

  private byte[] open(byte[] input) throws Exception {
    var sealed = new MimeMessage(
        Session.getInstance(new Properties()), new ByteArrayInputStream(input));
    var entity = new MimeBodyPart(new ByteArrayInputStream(new SMIMEEnveloped(sealed)
        .getRecipientInfos()
        .get(new JceKeyTransRecipientId(certificates("chain").get(0)))
        .getContent(new JceKeyTransEnvelopedRecipient(key()).setProvider("BC"))));
    var signed = new SMIMESigned(new MimeMultipart(
        new ByteArrayDataSource(entity.getRawInputStream(), entity.getContentType())));
    verify(signed);
    return signed.getContent().getRawInputStream().readAllBytes();
  }

  private void verify(SMIMESigned signed) throws Exception {
    SignerInformation signer = signed.getSignerInfos().iterator().next();
    List<X509Certificate> carried = new ArrayList<>();
    var target = new X509CertSelector();
    for (Object item : signed.getCertificates().getMatches(null)) {
      var holder = (X509CertificateHolder) item;
      carried.add(new JcaX509CertificateConverter().getCertificate(holder));
      if (signer.getSID().match(holder)) {
        target.setCertificate(carried.get(carried.size() - 1));
      }
    }
    var verifier = new JcaSimpleSignerInfoVerifierBuilder().setProvider("BC");
    if (!signer.verify(verifier.build(target.getCertificate()))) {
      throw new SecurityException("the signature does not verify");
    }
    var anchor = new TrustAnchor(certificates("anchor").get(0), null);
    var path = new PKIXBuilderParameters(Set.of(anchor), target);
    path.setRevocationEnabled(false);
    path.addCertStore(
        CertStore.getInstance("Collection", new CollectionCertStoreParameters(carried)));
    CertPathBuilder.getInstance("PKIX", "BC").build(path);
  }
}
