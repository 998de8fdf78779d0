import java.io.IOException;
import java.util.ArrayList;
import java.util.Currency;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.hl7.fhir.model.core.CodeSystem;
import org.hl7.fhir.model.core.CodeSystem.ConceptDefinitionComponent;
import org.hl7.fhir.model.core.CodeableConcept;
import org.hl7.fhir.model.core.Coding;
import org.hl7.fhir.model.core.Enumerations.CodeSystemContentMode;
import org.hl7.fhir.model.core.OperationOutcome;
import org.hl7.fhir.model.core.ValueSet;
import org.hl7.fhir.model.core.ValueSet.ConceptSetComponent;
import org.hl7.fhir.model.utilities.CodeSystemUtilities;
import org.hl7.fhir.services.terminology.ValidationContextCarrier;
import org.hl7.fhir.services.terminology.ValidationResult;
import org.hl7.fhir.standalone.context.SimpleWorkerContext;
import org.hl7.fhir.utilities.validation.ValidationMessage.IssueSeverity;
import org.hl7.fhir.utilities.validation.ValidationOptions;

/**
 * Decides what the validator leaves to a terminology server: units, countries, currencies, media
 * types, and concepts that have a coding from a code system that no package lists.
 */
final class TerminologyContext extends SimpleWorkerContext {
  private static final String MEDIA_TYPES = "http://hl7.org/fhir/ValueSet/mimetypes";

  TerminologyContext(SimpleWorkerContext original) throws IOException {
    super(original);
  }

  @Override
  public ValidationResult validateCode(
      ValidationOptions options, String path, Coding coding, ValueSet valueSet, ValidationContextCarrier carrier) {
    if (valueSet != null && MEDIA_TYPES.equals(valueSet.getUrl()) && coding.hasCode()) {
      String code = coding.getCode();
      return code.matches("[\\w.+-]+/[\\w.+-]+(\\s*;.+)?")
          ? new ValidationResult("urn:ietf:bcp:13", null, new ConceptDefinitionComponent().setCode(code), null)
          : createError(coding);
    }
    return isUnknown(coding) ? createError(coding) : super.validateCode(options, path, coding, valueSet, carrier);
  }

  @Override
  public ValidationResult validateCode(ValidationOptions options, CodeableConcept concept, ValueSet valueSet) {
    for (Coding coding : concept.getCodingList()) {
      if (isUnknown(coding) || isMissingFromCodeSystem(coding)) return createError(coding);
    }
    List<ConceptSetComponent> includes = valueSet == null ? List.of() : valueSet.getCompose().getIncludeList();
    boolean isExcluded =
        !includes.isEmpty()
            && includes.stream().allMatch(include -> concept.getCodingList().stream().allMatch(coding -> excludes(include, coding)));
    return isExcluded
        ? new ValidationResult(IssueSeverity.ERROR, "No coding is in " + valueSet.getUrl(), new ArrayList<>())
        : super.validateCode(options, concept, valueSet);
  }

  /** Whether `include` has another system than `coding`, or lists its concepts without that code. */
  private static boolean excludes(ConceptSetComponent include, Coding coding) {
    if (!include.hasSystem()) return false;
    return !include.getSystem().equals(coding.getSystem())
        || (include.hasConcept() && include.getConceptList().stream().noneMatch(listed -> listed.getCode().equals(coding.getCode())));
  }

  /** The validator gives up on a whole concept if it lacks the code system of one coding. */
  private boolean isMissingFromCodeSystem(Coding coding) {
    if (coding.getSystem() == null || coding.getCode() == null) return false;
    CodeSystem system = fetchResource(CodeSystem.class, coding.getSystem());
    return system != null
        && system.getContent() == CodeSystemContentMode.COMPLETE
        && system.getCaseSensitive()
        && CodeSystemUtilities.findCode(system.getConceptList(), coding.getCode()) == null;
  }

  private boolean isUnknown(Coding coding) {
    if (!coding.hasSystem() || !coding.hasCode()) return false;
    String code = coding.getCode();
    return switch (coding.getSystem()) {
      // The UCUM library rejects a factor that overflows an `int`, which the grammar allows.
      case "http://unitsofmeasure.org" -> !code.matches("\\d+") && getUcumService().validate(code) != null;
      case "urn:iso:std:iso:3166" ->
          !code.matches("\\d{3}")
              && Stream.of(Locale.IsoCountryCode.PART1_ALPHA2, Locale.IsoCountryCode.PART1_ALPHA3)
                  .noneMatch(part -> Locale.getISOCountries(part).contains(code));
      case "urn:iso:std:iso:4217" ->
          Currency.getAvailableCurrencies().stream().noneMatch(currency -> currency.getCurrencyCode().equals(code));
      default -> false;
    };
  }

  private static ValidationResult createError(Coding coding) {
    String message = "Unknown code '" + coding.getCode() + "' in " + coding.getSystem();
    var issue = new OperationOutcome.OperationOutcomeIssueComponent();
    issue.setSeverity(OperationOutcome.IssueSeverity.ERROR);
    issue.setCode(OperationOutcome.IssueType.CODEINVALID);
    issue.getDetails().setText(message);
    var issues = new ArrayList<OperationOutcome.OperationOutcomeIssueComponent>();
    issues.add(issue);
    return new ValidationResult(IssueSeverity.ERROR, message, issues);
  }
}
