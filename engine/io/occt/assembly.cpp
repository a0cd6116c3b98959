#include "io/occt/assembly.hpp"

#include <BRep_Builder.hxx>
#include <NCollection_DataMap.hxx>
#include <Quantity_ColorRGBA.hxx>
#include <TDF_LabelMapHasher.hxx>
#include <TDataStd_Name.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS_Compound.hxx>
#include <XCAFDoc_ColorTool.hxx>
#include <XCAFDoc_DocumentTool.hxx>
#include <XCAFDoc_ShapeTool.hxx>
#include <algorithm>

#include "io/occt/geometry.hpp"
#include "io/occt/shape.hpp"
#include "io/text.hpp"

namespace knotwork::io {
namespace {

using Shapes = XCAFDoc_ShapeTool;

/// Empty where OpenCASCADE made the name up.
std::string name_of(const TDF_Label& label) {
    Handle(TDataStd_Name) attribute;
    if (!label.FindAttribute(TDataStd_Name::GetID(), attribute)) return {};
    const std::string name = TCollection_AsciiString(attribute->Get()).ToCString();
    constexpr std::array made_up{"COMPOUND", "SOLID", "SHELL", "FACE", "WIRE", "EDGE", "ASSEMBLY", "NONE"};
    const bool is_own = !name.starts_with("=>") && !name.starts_with("NAUO") &&
                        name.find_first_not_of(' ') != std::string::npos &&
                        std::find(made_up.begin(), made_up.end(), name) == made_up.end();
    return is_own ? name : "";
}

class DocumentConverter {
public:
    DocumentConverter(const Handle(TDocStd_Document) & document, ReadReport& report)
        : shapes_(XCAFDoc_DocumentTool::ShapeTool(document->Main())),
          colours_(XCAFDoc_DocumentTool::ColorTool(document->Main())),
          report_(report) {}

    Model run(bool merge_top_level) {
        TDF_LabelSequence roots;
        shapes_->GetFreeShapes(roots);
        for (const TDF_Label& root : roots) collect(root, {});

        TopoDS_Compound loose;
        BRep_Builder().MakeCompound(loose);
        Appearances appearances;
        std::vector<const Leaf*> apart;
        for (const Leaf& leaf : leaves_) {
            if (!merge_top_level || uses_(leaf.label) > 1 || leaf.instance.transform != glm::dmat4(1)) {
                apart.push_back(&leaf);
                continue;
            }
            const TopoDS_Shape shape = Shapes::GetShape(leaf.label);
            BRep_Builder().Add(loose, shape);
            paint(shape, {leaf.instance.name, leaf.instance.colour ? leaf.instance.colour : colour_of(leaf.label)},
                  appearances);
            paint_sub_shapes(leaf.label, appearances);
        }
        Part merged = convert_shape(loose, appearances, items_, report_);
        if (!merged.faces.empty() || !merged.curves.empty()) add_part(model_, std::move(merged));
        for (const Leaf* leaf : apart) add_instance(*leaf);
        return std::move(model_);
    }

private:
    struct Leaf {
        TDF_Label label;
        Instance instance;
    };

    std::optional<Colour> colour_of(const TDF_Label& label) const {
        Quantity_ColorRGBA found;
        for (const XCAFDoc_ColorType type : {XCAFDoc_ColorSurf, XCAFDoc_ColorGen, XCAFDoc_ColorCurv}) {
            if (type == XCAFDoc_ColorCurv && TopExp_Explorer(Shapes::GetShape(label), TopAbs_FACE).More()) break;
            if (!colours_->GetColor(label, type, found)) continue;
            return Colour(found.GetRGB().Red(), found.GetRGB().Green(), found.GetRGB().Blue(), found.Alpha());
        }
        return std::nullopt;
    }

    void collect(const TDF_Label& root, const Instance& root_placement) {
        std::vector<Leaf> pending{{root, root_placement}};
        while (!pending.empty()) {
            auto [label, placement] = std::move(pending.back());
            pending.pop_back();
            if (TDF_Label referred; Shapes::GetReferredShape(label, referred)) {
                placement.transform *= to_matrix(Shapes::GetLocation(label));
                // An instance is known by its part's name if it has none of its own.
                if (const std::string name = name_of(label); !name.empty() && name_of(referred).empty())
                    placement.name = name;
                if (const std::optional<Colour> colour = colour_of(label)) placement.colour = colour;
                pending.push_back({referred, std::move(placement)});
                continue;
            }
            if (const std::string name = name_of(label); !name.empty()) placement.name = name;
            if (!Shapes::IsAssembly(label)) {
                ++*(uses_.IsBound(label) ? uses_.ChangeSeek(label) : uses_.Bound(label, 0));
                leaves_.push_back({label, std::move(placement)});
                continue;
            }
            if (!placement.colour) placement.colour = colour_of(label);
            TDF_LabelSequence components;
            Shapes::GetComponents(label, components);
            for (int i = components.Length(); i > 0; --i) pending.push_back({components(i), placement});
        }
    }

    static void paint(const TopoDS_Shape& shape, const Appearance& look, Appearances& appearances) {
        if (look.name.empty() && !look.colour) return;
        const auto paint_one = [&](const TopoDS_Shape& piece) {
            Appearance& own =
                *(appearances.IsBound(piece) ? appearances.ChangeSeek(piece) : appearances.Bound(piece, {}));
            if (!look.name.empty()) own.name = look.name;
            if (look.colour) own.colour = look.colour;
        };
        for (TopExp_Explorer faces(shape, TopAbs_FACE); faces.More(); faces.Next()) paint_one(faces.Current());
        for (TopExp_Explorer edges(shape, TopAbs_EDGE, TopAbs_FACE); edges.More(); edges.Next())
            paint_one(edges.Current());
    }

    /// From solids down to faces, so that the smaller piece has the last word.
    void paint_sub_shapes(const TDF_Label& label, Appearances& appearances) const {
        TDF_LabelSequence labels;
        Shapes::GetSubShapes(label, labels);
        for (int type = TopAbs_COMPOUND; type <= TopAbs_EDGE; ++type) {
            for (const TDF_Label& each : labels) {
                const TopoDS_Shape shape = Shapes::GetShape(each);
                if (!shape.IsNull() && shape.ShapeType() == type)
                    paint(shape, {name_of(each), colour_of(each)}, appearances);
            }
        }
    }

    void add_instance(const Leaf& leaf) {
        if (!parts_.IsBound(leaf.label)) {
            Appearances appearances;
            paint_sub_shapes(leaf.label, appearances);
            Part part = convert_shape(Shapes::GetShape(leaf.label), appearances, items_, report_);
            part.name = name_of(leaf.label).empty() ? leaf.instance.name : name_of(leaf.label);
            part.colour = colour_of(leaf.label);
            const bool empty = part.faces.empty() && part.curves.empty();
            parts_.Bind(leaf.label, empty ? -1 : static_cast<int>(model_.parts.size()));
            if (!empty) model_.parts.push_back(std::move(part));
        }
        if (parts_(leaf.label) < 0) return;
        model_.instances.emplace_back(leaf.instance).part = parts_(leaf.label);
    }

    Handle(XCAFDoc_ShapeTool) shapes_;
    Handle(XCAFDoc_ColorTool) colours_;
    ReadReport& report_;
    std::vector<Leaf> leaves_;
    NCollection_DataMap<TDF_Label, int, TDF_LabelMapHasher> uses_;
    NCollection_DataMap<TDF_Label, int, TDF_LabelMapHasher> parts_;
    std::size_t items_ = 0;
    Model model_;
};

}  // namespace

Model convert_document(const Handle(TDocStd_Document) & document, bool merge_top_level, ReadReport& report) {
    return DocumentConverter(document, report).run(merge_top_level);
}

}  // namespace knotwork::io
