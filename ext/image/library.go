package image

import (
	"image"
	"math"

	"example.com/weft/ext/internal/extension"
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
)

const tag = "Image"

// picture is an image as opaque data. Nothing changes it once it is made, since documents may share it.
type picture struct {
	pixels *image.NRGBA // its origin is zero and its rows have no gaps
	// file is what it was decoded from, until an edit. It is smaller and quicker to store than a new encoding.
	file string
}

// Tag implements value.Opaque.
func (*picture) Tag() string { return tag }

// Size implements value.Opaque.
func (p *picture) Size() int { return 128 + len(p.pixels.Pix) + len(p.file) }

// Marshal implements value.Opaque.
func (p *picture) Marshal(h *value.Heap) ([]byte, error) {
	out := &value.Buffer{Heap: h}
	if p.file != "" {
		out.Add(p.file)
		return out.Data, nil
	}
	err := encode(out, p.pixels, encodePNG)
	return out.Data, err
}

func codecs() []*host.Codec {
	format := func(write encoder) extension.FileFormat[*picture] {
		return extension.FileFormat[*picture]{Tag: tag, Field: "image", Decode: decode,
			Encode: func(out *value.Buffer, p *picture) error { return encode(out, p.pixels, write) }}
	}
	named := func(name, mediaType string, aliases ...string) host.Codec {
		return host.Codec{Name: name, MediaType: mediaType, Aliases: aliases, Extensions: []string{"." + name}}
	}
	jpeg, tiff := named("jpg", "image/jpeg", "jpeg"), named("tiff", "image/tiff", "tif")
	jpeg.Extensions, tiff.Extensions = append(jpeg.Extensions, ".jpeg"), append(tiff.Extensions, ".tif")
	return []*host.Codec{
		format(encodePNG).Codec(named("png", "image/png")),
		format(encodeJPEG).Codec(jpeg),
		format(encodeGIF).Codec(named("gif", "image/gif")),
		format(encodeWebP).Codec(named("webp", "image/webp")),
		format(encodeTIFF).Codec(tiff),
		format(encodeBMP).Codec(named("bmp", "image/bmp")),
		format(encodeICO).Codec(named("ico", "image/vnd.microsoft.icon", "image/x-icon")),
	}
}

func functions() []library.Function {
	const receiver = "image: data"
	encoding := func(names string, write encoder, doc string) library.Function {
		return library.Function{Current: names, Params: receiver, Result: "blob", Fn: asBlob(write), Effect: library.Pure, Doc: doc}
	}
	editing := func(name, params string, change edit, doc string) library.Function {
		return library.Function{Current: name, Params: receiver + params, Fn: inPlace(change), Effect: library.Changes, Doc: doc}
	}
	sizing := func(name string, f filter, exact bool, doc string) library.Function {
		return library.Function{Current: name, Params: receiver + ", width: int, height: int", Result: "bool", Fn: resizing(f, exact), Effect: library.Changes, Doc: doc}
	}
	return []library.Function{
		{Current: "Image.from_blob", Params: "bytes: blob", Result: "Data<Image>", Static: true, Fn: fromBlob, Effect: library.Changes,
			Doc: "Decodes a PNG, JPEG, GIF, WebP, TIFF, BMP or ICO file, and attaches the image to self."},
		{Current: "Image.width", Params: receiver, Result: "int", Fn: measuring(image.Rectangle.Dx), Effect: library.Pure, Doc: "The width in pixels."},
		{Current: "Image.height", Params: receiver, Result: "int", Fn: measuring(image.Rectangle.Dy), Effect: library.Pure, Doc: "The height in pixels."},
		encoding("Image.png Image.blob", encodePNG, "The image as a PNG file."),
		encoding("Image.jpeg", encodeJPEG, "The image as a JPEG file. Transparent parts become white."),
		encoding("Image.gif", encodeGIF, "The image as a GIF file, in 256 colours at most."),
		encoding("Image.webp", encodeWebP, "The image as a lossless WebP file."),
		encoding("Image.tiff", encodeTIFF, "The image as a TIFF file."),
		encoding("Image.bmp", encodeBMP, "The image as a BMP file."),
		encoding("Image.ico", encodeICO, "The image as an ICO file."),
		sizing("Image.resize", sharp(), false, "Scales the image to the largest size that fits and keeps its shape. False for a size below 1."),
		sizing("Image.resize_exact", sharp(), true, "Scales the image to exactly that size. False for a size below 1."),
		sizing("Image.thumbnail", box(), false, "Like resize, but quicker: it averages the pixels."),
		sizing("Image.thumbnail_exact", box(), true, "Like resize_exact, but quicker: it averages the pixels."),
		editing("Image.grayscale", "", grayscale, "Replaces each colour by its brightness."),
		editing("Image.invert", "", invert, "Replaces each colour by its opposite."),
		editing("Image.flip_horizontal", "", orientation{mirrorX: true}.apply, "Swaps left and right."),
		editing("Image.flip_vertical", "", orientation{mirrorY: true}.apply, "Swaps top and bottom."),
		editing("Image.rotate_90", "", orientation{transpose: true, mirrorY: true}.apply, "Turns the image a quarter clockwise."),
		editing("Image.rotate_180", "", orientation{mirrorX: true, mirrorY: true}.apply, "Turns the image upside down."),
		editing("Image.rotate_270", "", orientation{transpose: true, mirrorX: true}.apply, "Turns the image three quarters clockwise."),
		editing("Image.blur", ", blur: number", blur, "Applies a Gaussian blur with that sigma, in pixels."),
		editing("Image.fast_blur", ", blur: number", fastBlur, "Comes close to blur, in a time that does not grow with the sigma."),
		editing("Image.brighten", ", brighten: int", brighten, "Adds to each colour channel, which runs from 0 to 255."),
		editing("Image.contrast", ", contrast: number", contrast, "Changes the contrast by a percentage. At -100 all is grey."),
	}
}

func fromBlob(m *vm.Machine, args []value.Value) (value.Value, error) {
	p, err := decode(&m.Heap, args[0].Str())
	if err != nil {
		return value.Void(), extension.Unreadable("the image", err)
	}
	return extension.Attach(&m.Heap, p, m.Self())
}

// method makes a function whose first argument is an image.
func method(fn func(h *value.Heap, pixels *image.NRGBA, args []value.Value) (value.Value, error)) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		p, err := extension.Data[*picture](m, args[0], tag)
		if err != nil {
			return value.Void(), err
		}
		return fn(&m.Heap, p.pixels, args)
	}
}

func measuring(side func(image.Rectangle) int) vm.NativeFunc {
	return method(func(_ *value.Heap, pixels *image.NRGBA, _ []value.Value) (value.Value, error) {
		return value.Int(int64(side(pixels.Rect))), nil
	})
}

func asBlob(write encoder) vm.NativeFunc {
	return method(func(h *value.Heap, pixels *image.NRGBA, _ []value.Value) (value.Value, error) {
		out := &value.Buffer{Heap: h}
		if err := encode(out, pixels, write); err != nil {
			return value.Void(), err
		}
		return value.Blob(out.Take()), nil
	})
}

// edit makes a changed copy of an image. Amount is the function's argument, if it has one, and is finite.
type edit func(h *value.Heap, from *image.NRGBA, amount float64) *image.NRGBA

func inPlace(change edit) vm.NativeFunc {
	return method(func(h *value.Heap, pixels *image.NRGBA, args []value.Value) (value.Value, error) {
		const beyondAnyEffect = 1e9
		amount := 0.0
		if len(args) > 1 {
			amount = max(-beyondAnyEffect, min(args[1].ToFloat(), beyondAnyEffect))
		}
		if math.IsNaN(amount) {
			return value.Void(), vm.Failf("", "the amount must be a number, not NaN")
		}
		args[0].Entry().SetOpaque(h, &picture{pixels: change(h, pixels, amount)})
		return value.Void(), nil
	})
}

func resizing(f filter, exact bool) vm.NativeFunc {
	return method(func(h *value.Heap, pixels *image.NRGBA, args []value.Value) (value.Value, error) {
		width, height := float64(args[1].Int()), float64(args[2].Int())
		if width < 1 || height < 1 {
			return value.Bool(false), nil
		}
		if !exact {
			oldWidth, oldHeight := float64(pixels.Rect.Dx()), float64(pixels.Rect.Dy())
			scale := min(width/oldWidth, height/oldHeight)
			width, height = max(math.Round(oldWidth*scale), 1), max(math.Round(oldHeight*scale), 1)
		}
		resized := resample(h, pixels, int(min(width, math.MaxInt32)), int(min(height, math.MaxInt32)), f)
		args[0].Entry().SetOpaque(h, &picture{pixels: resized})
		return value.Bool(true), nil
	})
}
