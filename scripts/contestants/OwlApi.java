import java.io.BufferedOutputStream;
import java.io.File;
import java.io.PrintStream;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.formats.*;
import org.semanticweb.owlapi.model.*;
import org.semanticweb.owlapi.reasoner.*;

/**
 * "HermiT FILE" and "ELK FILE" print the direct hierarchy. "convert FILE TARGET" writes the
 * ontology in the syntax of the target's suffix, without its rules, which HermiT and Konclude do not
 * both read.
 */
public class OwlApi {
    public static void main(String[] arguments) throws Exception {
        OWLOntologyManager manager = OWLManager.createOWLOntologyManager();
        manager.getIRIMappers().add((OWLOntologyIRIMapper) iri -> {
            throw new IllegalArgumentException("the import " + iri + " must not be fetched");
        });
        OWLOntology ontology = manager.loadOntologyFromOntologyDocument(new File(arguments[1]));
        switch (arguments[0]) {
            case "HermiT" -> classify(new org.semanticweb.HermiT.ReasonerFactory(), ontology);
            case "ELK" -> classify(new org.semanticweb.elk.owlapi.ElkReasonerFactory(), ontology);
            default -> convert(ontology, new File(arguments[2]));
        }
    }

    static void convert(OWLOntology ontology, File target) throws Exception {
        ontology.removeAxioms(ontology.axioms(AxiomType.SWRL_RULE).toList());
        OWLDocumentFormat format = switch (target.getName().replaceAll(".*\\.", "")) {
            case "owx" -> new OWLXMLDocumentFormat();
            case "ofn" -> new FunctionalSyntaxDocumentFormat();
            default -> new RDFXMLDocumentFormat();
        };
        ontology.saveOntology(format, IRI.create(target));
    }

    static void classify(OWLReasonerFactory factory, OWLOntology ontology) {
        OWLReasoner reasoner = factory.createReasoner(ontology);
        reasoner.precomputeInferences(InferenceType.CLASS_HIERARCHY);
        PrintStream out = new PrintStream(new BufferedOutputStream(System.out));
        ontology.classesInSignature().forEach(name -> {
            var equal = reasoner.getEquivalentClasses(name).entities();
            var above = reasoner.getSuperClasses(name, true).entities();
            java.util.stream.Stream.concat(equal, above)
                .forEach(other -> out.println(name.getIRI() + "\t" + other.getIRI()));
        });
        out.flush();
        reasoner.dispose();
    }
}
