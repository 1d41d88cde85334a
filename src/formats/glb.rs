//! Textured meshes as binary glTF 2.0.

use serde_json::json;

use crate::render::Mesh;
use crate::{Result, codecs};

/// A file that holds `meshes` as one object of this `name`. They are unlit, since a photo has its light in it.
pub fn write_glb(meshes: &[Mesh], name: &str) -> Result<Vec<u8>> {
    let (mut body, mut views, mut accessors) = (Vec::new(), Vec::new(), Vec::new());
    let (mut primitives, mut materials, mut textures, mut images) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let mut stored = |bytes: &[u8], target: Option<u32>| {
        let mut view = json!({ "buffer": 0, "byteOffset": body.len(), "byteLength": bytes.len() });
        target.into_iter().for_each(|target| view["target"] = target.into());
        body.extend(bytes);
        body.resize(body.len().next_multiple_of(4), 0);
        views.push(view);
        views.len() - 1
    };
    for (at, Mesh { points, places, triangles, texture }) in meshes.iter().enumerate() {
        let floats = |numbers: &[f32]| Vec::from_iter(numbers.iter().flat_map(|number| number.to_le_bytes()));
        let corners = Vec::from_iter(triangles.as_flattened().iter().flat_map(|corner| corner.to_le_bytes()));
        let end = |pick: fn(f32, f32) -> f32| {
            [0, 1, 2].map(|axis| points.iter().map(|point| point[axis]).reduce(pick))
        };
        // The numbers are OpenGL's: arrays of vertices and of indices, floats and unsigned integers.
        accessors.extend([
            json!({
                "bufferView": stored(&floats(points.as_flattened()), Some(34962)), "componentType": 5126,
                "type": "VEC3", "count": points.len(), "min": end(f32::min), "max": end(f32::max),
            }),
            json!({
                "bufferView": stored(&floats(places.as_flattened()), Some(34962)), "componentType": 5126,
                "type": "VEC2", "count": places.len(),
            }),
            json!({
                "bufferView": stored(&corners, Some(34963)), "componentType": 5125,
                "type": "SCALAR", "count": 3 * triangles.len(),
            }),
        ]);
        let attributes = json!({ "POSITION": 3 * at, "TEXCOORD_0": 3 * at + 1 });
        primitives.push(json!({ "attributes": attributes, "indices": 3 * at + 2, "material": at }));
        materials.push(json!({
            "pbrMetallicRoughness": { "baseColorTexture": { "index": at }, "metallicFactor": 0 },
            "doubleSided": true, "extensions": { "KHR_materials_unlit": {} },
        }));
        textures.push(json!({ "source": at, "sampler": 0 }));
        images.push(json!({ "bufferView": stored(&codecs::photo_to_jpeg(texture, 0.92)?, None), "mimeType": "image/jpeg" }));
    }
    let clamped = 33071;
    let description = json!({
        "asset": { "version": "2.0", "generator": "depthlab" }, "extensionsUsed": ["KHR_materials_unlit"],
        "scene": 0, "scenes": [{ "nodes": [0] }], "nodes": [{ "name": name, "mesh": 0 }],
        "meshes": [{ "primitives": primitives }], "materials": materials, "textures": textures, "images": images,
        "samplers": [{ "wrapS": clamped, "wrapT": clamped }],
        "accessors": accessors, "bufferViews": views, "buffers": [{ "byteLength": body.len() }],
    });
    let mut text = description.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    let [whole, first, second] =
        [28 + text.len() + body.len(), text.len(), body.len()].map(|length| (length as u32).to_le_bytes());
    Ok([&b"glTF\x02\0\0\0"[..], &whole, &first, b"JSON", &text, &second, b"BIN\0", &body].concat())
}
